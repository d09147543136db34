"""Profiles of new PV are the site's own series, beside the plant that it has."""

import pandas as pd
import pytest

from app.db import connect, scalar
from app.db.backup import restore, write_backup
from tests.advice.sites import START, series

PLANT = ["--generation", "plant.csv", "--capacity-mw", 0.1]
ADVISE = ["advise", "load.csv", "--prices", "prices.csv", "--site", "works"]
ADVISE += ["--tariff", "pge_b21", "--contracted-kw", 450, "--batteries", "offers.toml"]
OFFERS = '[[battery]]\nname = "Dear"\npower_kw = 200\nenergy_kwh = 400\nprice_pln = 9000000\n'
SUN_MWH_PER_MW = series(2, 60, 0.4)[1].sum()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    load, pv, prices = series(2, 60, 0.4)
    hours = pd.date_range(START, periods=len(load), freq="h", name="Timestamp")
    tables = {
        "load": {"Load [kW]": 1000 * load},
        "plant": {"Produkcja PV [kW]": 100 * pv},
        "south": {"PV 1MW PP": 1.2 * pv},
        "flat": {"PV 1MW WZ": 0.8 * pv},
        "wind": {"Wind 1MWp": pv},
        "prices": {"Cena [PLN/MWh]": prices},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns, hours).to_csv(tmp_path / f"{name}.csv", float_format="%.6f")
    (tmp_path / "offers.toml").write_text(OFFERS, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def generating_mw(energia, scenario, *settings):
    """The size of one plant of the synthetic sun that would generate as much."""
    run = energia("run", "--site", "works", "--scenario", scenario, *settings, "--json").json
    return run["totals"]["generation_mwh"] / SUN_MWH_PER_MW


def test_a_profile_leaves_the_stored_plant_alone(energia, folder, database_url, new_database):
    assert energia("import", "generation", *PLANT[1:], "--site", "works").status == 0
    outputs = ["--report", "r.html", "--xlsx", "r.xlsx", "--json"]
    result = energia(*ADVISE, "--pv-profile", "south.csv", "--pv-max-kwp", 50, *outputs).json
    assert result["recommended"]["pv_kwp"] == 50
    assert generating_mw(energia, "advice-today") == pytest.approx(0.1, rel=1e-4)
    assert generating_mw(energia, "advice-pv") == pytest.approx(0.1 + 1.2 * 0.05, rel=1e-4)
    assert "New PV (south)" in (folder / "r.html").read_text(encoding="utf-8")

    write_backup(database_url, folder / "backup.zip")
    with new_database() as url:
        restore(url, folder / "backup.zip")
        with connect(url) as db:
            assert scalar(db, "select count(*) from input.new_pv_profile") == 48
            db.execute("select params.delete_site('works')")
            assert scalar(db, "select count(*) from input.new_pv_profile") == 0


def test_named_profiles_are_filled_in_order_each_at_its_price(energia, folder):
    roofs = ["--pv-profile", "Hala A=south.csv", "--pv-profile", "Dach=flat.csv"]
    roofs += ["--set", "new_pv_prices_pln_kwp=2000,2500"]
    advised = energia(*ADVISE, *PLANT, *roofs, "--pv-max-kwp", 50, "--json").json["recommended"]
    assert (advised["pv_kwp"], advised["capex_pln"]) == (50, pytest.approx(50 * 2000))

    run = ["run", "--site", "works", "--scenario", "advice-pv", "--json"]
    project = energia(*run, "--set", "new_pv_room_kwp=20,100").json["economics"]["project"]
    assert project["capex_pln"] == pytest.approx(20 * 2000 + 30 * 2500)
    wanted_mw = 0.1 + 1.2 * 0.02 + 0.8 * 0.03
    assert generating_mw(energia, "advice-pv") == pytest.approx(wanted_mw, rel=1e-4)
    assert "has room for 120.0 kWp" in energia(*run, "--set", "new_pv_mw=0.2").err

    lists = ("new_pv_profiles", "new_pv_room_kwp", "new_pv_prices_pln_kwp")
    following = [f"--set={name}=" for name in lists]
    assert generating_mw(energia, "advice-pv", *following) == pytest.approx(0.15, rel=1e-4)

    sized = ["--pv-profile", "plant.csv", "--pv-profile-kwp", 100]
    other = energia(*ADVISE, *sized, "--pv-max-kwp", 50, "--json").json["recommended"]
    assert other["capex_pln"] == pytest.approx(50 * 2700)
    assert generating_mw(energia, "advice-pv") == pytest.approx(0.15, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--pv-profile", "wind.csv"], "wind.csv has no PV"),
        (["--pv-profile", "a,b=south.csv"], "no comma"),
        (["--pv-profile", "None=south.csv"], 'is not "none"'),
        (["--pv-profile", "south=flat.csv", "--pv-profile", "south.csv"], 'named "south"'),
        (["--pv-profile", "year.csv"], "--pv-profile-kwp"),
        (["--pv-profile", "year.csv", *PLANT], "--pv-profile-kwp"),
    ],
)
def test_a_profile_that_cannot_be_right_is_refused(energia, folder, arguments, cause):
    hours = pd.date_range("2025-01-01", periods=8760, freq="h", name="Timestamp", tz="UTC")
    of_20_kwp = pd.DataFrame({"Produkcja PV [kW]": 20 * series(365, 60, 1)[1]}, hours)
    of_20_kwp.to_csv(folder / "year.csv", float_format="%.4f")
    refusal = energia(*ADVISE, *arguments, "--pv-max-kwp", 50)
    assert refusal.status == 2 and cause in refusal.err


def test_a_real_plant_stays_and_new_pv_is_credited_only_with_what_it_adds(energia, real_data):
    data, site = real_data / "advice", ["--site", "mill"]
    assert energia("import", "prices", real_data / "plant-2024" / "ceny_rdn.csv").status == 0
    plant = [data / "pv_700kwp.csv", "--capacity-mw", 0.7]
    assert energia("import", "generation", *plant, *site).status == 0
    result = energia(
        *("advise", data / "small_plant.csv", *site, "--tariff", "pge_c21", "--contracted-kw", 200),
        *("--set", "contract=fixed", "--set", "fixed_price_pln_mwh=600"),
        *("--set", "pcc_export_mw=none"),
        *("--pv-profile", real_data / "profiles" / "pvgis_20kwp_2020.csv", "--pv-max-kwp", 300),
        *("--batteries", data / "offers.toml", "--json"),
    ).json
    rungs = {rung["measure"]: rung for rung in result["ladder"]}
    assert rungs["today"]["annual_bill_pln"] == pytest.approx(241_293, abs=1)
    assert rungs["pv"]["pv_kwp"] == 300
    # The PV rung may also change the tariff group, which only adds to this saving.
    more_pv = ["--scenario", "advice-contract", "--set", "new_pv_mw=0.3", "--json"]
    project = energia("run", *site, *more_pv).json["economics"]["project"]
    assert project["annual_savings_pln"] == pytest.approx(141_229, abs=1)
    assert rungs["pv"]["annual_savings_pln"] >= project["annual_savings_pln"]
