"""The command and the route, from files."""

import pandas as pd
import psycopg
import pytest

from app.db import connect, scalar
from tests.advice.sites import CABINET, put_works, series
from tests.analysis.test_layers import drain, submit
from tests.api.conftest import client_for

OFFERS = """
[[battery]]
name = "Żubr 100"
power_kw = 50
energy_kwh = 100
price_pln = 90000
"""
CONTRACT = ["--tariff", "pge_b21", "--contracted-kw", 450]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A week of 2024 at a meter behind which 300 kWp stand, and prices of 2024 and 2025."""
    load, pv, prices = series(7, 60, 0.4)
    hours = pd.date_range("2024-04-08", periods=len(load), freq="h", name="Timestamp")
    net_kw = 1000 * (load - 0.9 * pv)
    tables = {
        "load": {"Load [kW]": 1000 * load},
        "meter": {"Import [kW]": net_kw.clip(0), "Export [kW]": (-net_kw).clip(0)},
        "pv": {"PV 1MW PP": pv},
        "prices": {"Cena [PLN/MWh]": prices},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns, hours).to_csv(tmp_path / f"{name}.csv", float_format="%.6f")
    later = pd.DataFrame(tables["prices"], hours + pd.Timedelta(days=365))
    later.to_csv(tmp_path / "later.csv", float_format="%.2f")
    (tmp_path / "offers.toml").write_text(OFFERS, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_from_a_meter_with_export_to_the_report(energia, folder):
    files = ["meter.csv", "--generation", "pv.csv", "--prices", "prices.csv"]
    outputs = ["--batteries", "offers.toml", "--report", "r.html", "--xlsx", "r.xlsx"]
    done = energia("advise", *files, *CONTRACT, "--set", "moc_pv_pp=0.9", *outputs)
    assert done.status == 0, done.err
    assert '× "Żubr 100"' in done.out and "import + generation − export" in done.out
    assert "Sizing the battery" in done.err and "is an assumption" not in done.out
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert page.index('class="first-page"') < page.index("Żubr 100") < page.index('id="overview"')
    today = energia("run", "--scenario", "advice-today", "--json").json
    assert today["totals"]["load_mwh"] == pytest.approx(series(7, 60, 0.4)[0].sum(), rel=1e-5)
    assert energia("report", "again.html").status == 0
    assert "Żubr 100" in (folder / "again.html").read_text(encoding="utf-8")


def test_a_profile_for_new_pv_and_prices_of_a_later_year(energia, folder):
    files = ["load.csv", "--prices", "later.csv", "--batteries", "offers.toml"]
    result = energia("advise", *files, *CONTRACT, "--site", "works", "--json").json
    assert "the load is moved to 2025" in " ".join(result["answer"])
    assert {"answer", "ladder", "recommended", "candidates", "risk", "findings"} <= set(result)

    files = ["load.csv", "--prices", "prices.csv", "--pv-profile", "pv.csv", "--pv-max-kwp", 100]
    result = energia("advise", *files, *CONTRACT, "--batteries", "offers.toml", "--json").json
    assert result["recommended"]["pv_kwp"] == 100
    today = energia("run", "--scenario", "advice-today", "--json").json
    assert today["totals"]["generation_mwh"] == 0


def test_all_that_is_missing_is_one_message_and_nothing_is_stored(energia, folder):
    refusal = energia("advise", "load.csv", "--pv-max-kwp", 100)
    assert refusal.status == 2 and refusal.err.count("Error") == 1
    for option in ("--tariff", "--contracted-kw", "--prices", "--fetch-prices", "--pv-profile"):
        assert option in refusal.err
    with connect() as db:
        assert not scalar(db, "select input.has_load('default')")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OFFERS.replace("price_pln", "price"), "offer 1: price_pln: Field required"),
        (OFFERS + "efficiency = 88", "efficiency: Input should be less than or equal to 1"),
        (OFFERS.replace("[[battery]]", "[offer]"), "is not a list of offers"),
        (OFFERS * 2, "same name"),
    ],
)
def test_a_bad_file_of_offers_names_the_cause(energia, folder, text, message):
    (folder / "offers.toml").write_text(text, encoding="utf-8")
    refusal = energia("advise", "load.csv", *CONTRACT, "--batteries", "offers.toml")
    assert refusal.status == 2 and message in refusal.err


def test_the_form_and_the_route_queue_an_advice(database_url):
    client, path = client_for(database_url), "/api/sites/default/scenarios/default/advice"
    with connect(autocommit=True) as db:
        put_works(db, days=1, step=60, tariff="none")
        assert client.post(path).json()["errors"][0]["field"] == "tariff"
        assert client.post(path, json={"tariff": "pge_b21", "units": 0}).status_code == 202
        drain(db, database_url)
        with pytest.raises(psycopg.Error, match="An offer needs"):
            submit(db, "advice", offer={"power_kw": "50"})
        offer = {"name": "A", "power_kw": "50", "energy_kwh": "100", "price_pln": "90 000"}
        assert "queued" in submit(db, "advice", offer=offer, max_capex="200000", variant="Two")
        drain(db, database_url)
        assert client.get(f"{path}/latest").json()["recommended"]["capex_pln"] == 180_000

        started = client.post(path, json={"batteries": [CABINET]})
        drain(db, database_url)
        result = client.get(started.headers["Location"]).json()["result"]
        assert result["recommended"]["offer"] == "Small"
        assert [each["name"] for each in result["kept_variants"]] == ["Two"]
        assert client.get(f"{path}/latest").json()["ladder"] == result["ladder"]


def test_prices_of_other_dates_are_refused_before_anything_is_stored(energia, folder):
    (folder / "old.csv").write_text((folder / "prices.csv").read_text().replace("2024-", "2021-"))
    refusal = energia("advise", "load.csv", "--prices", "old.csv", *CONTRACT)
    assert refusal.status == 2 and "2021-04-08" in refusal.err
    with connect() as db:
        assert not scalar(db, "select input.has_load('default')")
