"""Advices on measured years that were once wrong."""

import pytest

from benchmarks import bench_search

pytestmark = [pytest.mark.realdata, pytest.mark.slow]

SMALL = "small_plant.csv --tariff pge_c21 --contracted-kw 200 --batteries offers.toml"
FIXED = "--set contract=fixed --set fixed_price_pln_mwh=600"
LARGE = (
    "../plant-2024/profil_kons.csv --tariff pge_b21 --contracted-kw 1700 --pv-profile pv_per_mw.csv"
    " --pv-max-kwp 1500 --batteries offers.toml"
)


@pytest.fixture
def advise(energia, real_data, monkeypatch):
    monkeypatch.chdir(real_data / "advice")

    def advised(line):
        prices = [] if "--prices" in line else ["--prices", "../plant-2024/ceny_rdn.csv"]
        result = energia("advise", *line.split(), *prices, "--json").json
        return result | {rung["measure"]: rung for rung in result["ladder"]}

    return advised


def test_the_risk_has_the_sum_of_the_rungs_and_cheap_cabinets_have_no_ceiling(advise):
    result = advise(LARGE.replace("offers.toml", "cheap.toml") + " --set pcc_export_mw=none")
    npv_pln = result["pv"]["npv_pln"] + result["battery"]["npv_pln"]
    assert result["investment"]["npv_pln"] == pytest.approx(npv_pln, abs=1)
    assert result["risk"]["base"]["npv_pln"] == pytest.approx(npv_pln, abs=1)
    assert result["battery"]["units"] > 25


def test_under_a_fixed_price_the_battery_resells_nothing(advise, energia):
    result = advise(f"{LARGE} --set contract=fixed --set fixed_price_pln_mwh=450")
    query = "select sum(discharge_mwh - discharge_to_load_mwh) as mwh from output.latest_month"
    sold = energia("sql", f"{query} where scenario = 'advice-battery'", "--csv").out.split()[-1]
    assert float(sold) == pytest.approx(0, abs=1e-6)
    assert 940_486 < result["battery"]["npv_pln"] < 1_200_000  # With resale it is 2 million.


def test_the_best_battery_that_was_billed_is_advised(advise):
    result = advise(
        "import_export.csv --generation pv_1500kwp.csv --capacity-mw 1 --pv-max-kwp 1000"
        " --tariff pge_b23 --contracted-kw 1500"
    )
    assert result["battery"]["npv_pln"] == max(each["npv_pln"] for each in result["candidates"])


def test_an_offer_does_not_cancel_a_fixed_cost(advise):
    result = advise(f"{SMALL} {FIXED} --set capex_fixed_pln=400000")
    assert result["investment"] is None and result["battery"]["npv_pln"] < -200_000
    assert result["battery"]["capex_pln"] == 400_000 + 215_000 * result["battery"]["units"]


def test_a_budget_is_named_as_the_cause(advise):
    result = advise(f"{SMALL} --pv-profile pv_per_mw.csv --pv-max-kwp 300 --max-capex 200000")
    assert not result["battery"]["is_included"] and "budget" in " ".join(result["answer"])


@pytest.mark.parametrize("more", ["", "--set capex_per_kwh=1100"])
def test_a_depot_that_works_at_night_gets_a_little_pv_and_no_battery(advise, more):
    result = advise(
        "night_depot.csv --prices flat_price_two_weeks.csv --tariff pge_c21 --contracted-kw 400"
        " --pv-profile two_weeks_pv.csv --pv-max-kwp 500 --set pcc_export_mw=0"
        f" --set capacity_fee_pln_mwh=0 --set network_variable_pln_mwh=100 {more}"
    )
    assert (result["recommended"]["pv_kwp"], result["recommended"]["energy_kwh"]) == (11, 0)
    assert result["investment"]["npv_pln"] == pytest.approx(55_489, abs=2)


def test_a_brute_force_finds_nothing_better_on_a_whole_year(database_url, real_data):
    site = bench_search.fleet(real_data)[1]
    gain = bench_search.against_brute_force(database_url, real_data, site, hours=(0.4, 0.8, 1.6))
    assert gain.value <= gain.at_most, gain.detail
