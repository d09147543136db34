"""Each case must be what a stored run of that case gives."""

from datetime import date, timedelta

import pytest
from psycopg.types.json import Jsonb

from app.db import scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from app.studies import stored
from app.studies.risk.declaration import RiskRequest
from app.studies.stored import perform
from tests.analysis.sites import LOAD, PRICES, PV, TARIFF, stored_run
from tests.support import IDEAL, put_series, put_site, refused

MONDAYS = {2021: "2021-01-11", 2022: "2022-01-10", 2023: "2023-01-09", 2024: "2024-01-08"}
NEW_PV = {"new_pv_mw": 0.3, "pv_degradation_pct_per_year": 0.5, "price_growth_pct": 2}
# One cycle a day, and nothing that ages, so that a year saves 366 times the day's spread.
TRADER = IDEAL | {
    "strategy": "optimal",
    "degradation_year1_pct": 0,
    "degradation_pct_per_year": 0,
    "opex_pct": 0,
    "discount_rate": 0,
    "capex_per_kw": 0,
}


def put_year(db, year, prices, series="fixing_i"):
    put_series(db, series, prices, f"{MONDAYS[year]} 00:00")


def put_plant(db, **parameters):
    put_site(db, LOAD * 2, PV * 2, PRICES * 2, **parameters)
    put_series(db, "pv_pp", PV * 4, "2024-01-10 00:00")
    for year, factor in [(2022, 2), (2023, 0.5)]:
        put_year(db, year, [factor * price for price in PRICES * 2])


def put_trader(db, spreads, **parameters):
    days = {year: [100] * 12 + [100 + spread] * 12 for year, spread in spreads.items()}
    put_site(db, [1] * 24, prices=days.pop(2024), **TRADER | parameters)
    for year, prices in days.items():
        put_year(db, year, prices)


def assessed(db, **request):
    return perform(db, Scenario(), RiskRequest.parse(request))


def by(key, rows):
    return {row[key]: row for row in rows}


def codes(result):
    return {finding["code"] for finding in result["findings"]}


def figures(row):
    return pytest.approx((row["annual_savings_pln"], row["npv_pln"]), abs=0.01)


def of_run(db, **changes):
    with db.transaction(force_rollback=True):
        economics = stored_run(db, **changes)["economics"]
    economics = economics["project"] or economics
    return economics["annual_savings_pln"], economics["npv_pln"]


@pytest.mark.parametrize(
    "parameters",
    [
        {"strategy": "mpc", "income_tax_pct": 19, "contracted_power_with_battery_mw": 1.2},
        {"emax": 0, **NEW_PV},
        {"zmiany_konsumpcji": 50, "capex_pv_per_kwp": 2000, "grant_pct": 30, **NEW_PV},
    ],
    ids=["battery", "pv", "both"],
)
def test_each_case_is_what_a_run_of_it_gives(db, parameters):
    put_plant(db, **TARIFF | parameters)
    result = assessed(db)
    stresses, load_pct = (
        by("name", result["stresses"]),
        100 + parameters.get("zmiany_konsumpcji", 0),
    )
    dearer = {"capex_per_kwh": 1800, "capex_per_kw": 360}
    dearer["capex_pv_per_kwp" if "capex_pv_per_kwp" in parameters else "capex_new_pv_per_kwp"] = (
        1.2 * parameters.get("capex_pv_per_kwp", 2700)
    )

    assert of_run(db) == figures(result["base"])
    assert [row["year"] for row in result["years"]] == [2022, 2023, 2024]
    for row in result["years"]:
        assert of_run(db, profile_year=row["year"]) == figures(row)
    assert of_run(db, zmiany_konsumpcji=0.8 * load_pct - 100) == figures(stresses["load_down"])
    assert of_run(db, zmiany_konsumpcji=1.2 * load_pct - 100) == figures(stresses["load_up"])
    assert of_run(db, capacity_discount=False) == figures(stresses["no_capacity_discount"])
    assert of_run(db, **dearer) == figures(stresses["capex_up"])
    assert stresses["simple_controller"]["applies"] == ("strategy" in parameters)
    if rule := result["simple_controller"]:
        ruled = of_run(db, **result["simple_controller_changes"])
        assert result["simple_controller_changes"]["strategy"] == rule
        assert ruled == figures(stresses["simple_controller"])
        assert of_run(db, strategy="greedy")[0] < ruled[0]
    assert [row["has_own_weather"] for row in result["years"]] == [False, False, True]
    assert {"risk_weather_unrelated", "risk_rates_held", "risk_short_period"} <= codes(result)


@pytest.mark.parametrize(
    "contract",
    [
        {"spot_factor": 1.1, "margin_pln_mwh": 30, "export_floor_pln_mwh": 200},
        {"contract": "fixed", "export_contract": "net_billing"},
    ],
)
def test_halved_spreads_are_a_run_on_such_prices(db, contract):
    put_site(db, LOAD * 2, PV * 2, PRICES + PRICES[::-1], strategy="optimal", **TARIFF | contract)
    put_series(db, "rce", [price + 50 for price in PRICES * 2])
    halved = [(price + sum(PRICES) / 24) / 2 for price in PRICES]
    put_series(db, "halved", halved + halved[::-1])
    put_series(db, "halved_rce", [price + 50 for price in halved * 2])
    export = "halved_rce" if "export_contract" in contract else None
    stress = by("name", assessed(db)["stresses"])["spreads_halved"]
    assert of_run(db, price_series="halved", export_price_series=export) == figures(stress)
    assert stress["npv_change_pln"] != 0


def test_without_the_discount_every_day_pays_the_whole_capacity_fee(db):
    put_site(db, [1] * 24, emax=0, **TARIFF)
    fees = [
        stored_run(db, capacity_discount=on)["bill"]["without_battery"]["capacity_fee_pln"]
        for on in (True, False)
    ]
    assert fees[0] == pytest.approx(0.17 * fees[1], abs=0.01)


def test_percentiles_of_three_blocks_by_hand(db):
    """The spreads of three blocks sum to 300, 400, … 900, in 1, 3, 6, 7, 6, 3 and 1 of 27 ways."""
    put_trader(db, {2022: 100, 2023: 200, 2024: 300})
    block_pln = assessed(db)["base"]["annual_savings_pln"] / 300 * 5
    scenarios.save(db, Scenario(), {"capex_per_kwh": 0.55 * block_pln})
    result = assessed(db)
    percentiles = [result[f"npv_p{share}_pln"] / block_pln + 550 for share in (90, 50, 10)]
    assert percentiles == pytest.approx([400, 600, 800])
    assert result["probability_pays"] == pytest.approx(17 / 27, abs=0.015)
    assert "only 3 price years" in result["summary"]


def test_the_same_seed_draws_the_same_futures(db):
    put_trader(db, {2021: 50, 2022: 900, 2023: 200, 2024: 300}, capex_per_kwh=2000)
    names = ("npv_p10_pln", "npv_p50_pln", "npv_p90_pln", "probability_pays")
    first, again, other = ([assessed(db, seed=seed)[name] for name in names] for seed in (7, 7, 8))
    assert first == again != other


def test_a_battery_is_replaced_once_in_every_future(db):
    """Alone, the two years would wear it out in different blocks."""
    parameters = TRADER | {"capex_per_kwh": 1, "cycle_life": 1000, "residual_value_pct": 0}
    given = [{"savings_pln": 0, "discharge_mwh": mwh, "degraded": []} for mwh in (110, 80)]
    query = """
        select array_agg(distinct npv_pln) from util.drawn_futures(
            params.with_changes(params.defaults(), %s),
            array(select y from jsonb_populate_recordset(null::util.year_figures, %s) as y),
            0, 200
        )
    """
    assert scalar(db, query, [Jsonb(parameters), Jsonb(given)]) == [-1700]


def test_a_partial_year_is_left_out_and_two_years_give_no_percentiles(db):
    put_trader(db, {2023: 200, 2024: 300}, max_gap_h=2)
    put_year(db, 2022, [100] * 8 + [None] * 8 + [900] * 8)
    result = assessed(db)
    assert (list(by("year", result["years"])), result["skipped_years"]) == ([2023, 2024], [2022])
    assert result["npv_p50_pln"] is result["probability_pays"] is None
    assert {"risk_year_partial", "risk_too_few_years"} <= codes(result)
    assert list(by("year", assessed(db, years="2023")["years"])) == [2023]
    with refused(db, "not cover the period in 2021, 2022.*these years: 2023, 2024"):
        assessed(db, years="2021-2023")


def test_a_year_whose_generation_is_missing_is_left_out(db):
    put_site(db, LOAD * 2, PV * 2, PRICES * 2)
    put_year(db, 2022, PRICES * 2)
    result = assessed(db)
    assert result["skipped_years"] == [2022]
    assert "the pv_pp profile has only" in result["warnings"][-1]


def test_a_narrowed_period_keeps_its_days_of_the_load(db):
    week = [mw * (1 + day) for day in range(14) for mw in LOAD]
    put_site(db, week, prices=PRICES * 14, period_start="2024-01-12", period_end="2024-01-13")
    scenarios.save(db, Scenario(), TARIFF | {"strategy": "stacked"})
    put_series(db, "fixing_i", PRICES * 20, f"{date(2022, 1, 8) - timedelta(2)} 00:00")
    years = assessed(db)["years"]
    assert [row["year"] for row in years] == [2022, 2024]
    assert years[0]["annual_savings_pln"] == pytest.approx(
        years[1]["annual_savings_pln"], rel=0.004
    )


def test_a_fixed_price_is_said_to_hide_the_risk_and_export_follows_what_there_is(db):
    put_plant(db, contract="fixed", export_contract="net_billing", emax=0, **NEW_PV)
    put_series(db, "rce", PRICES * 2)
    result = assessed(db)
    assert {"risk_fixed_price", "risk_export_prices_replaced"} <= codes(result)
    assert "do not show the risk" in result["summary"]
    moved = {"profile_year": 2022, "export_price_series": "fixing_i"}
    assert of_run(db, **moved) == figures(result["years"][0])
    lower = by("name", result["stresses"])["energy_price_down"]["annual_savings_pln"]
    assert lower == pytest.approx(0.8 * result["base"]["annual_savings_pln"], rel=1e-4)


def test_a_quick_analysis_has_the_same_savings_and_nearly_the_same_npv(db):
    put_plant(db, strategy="mpc", **TARIFF)
    full, quick = assessed(db), assessed(db, quick=True)
    assert figures(full["base"]) == (quick["base"]["annual_savings_pln"], quick["base"]["npv_pln"])
    for exact, near in zip(*(r["years"] + r["stresses"] for r in (full, quick)), strict=True):
        assert near["annual_savings_pln"] == exact["annual_savings_pln"]
        assert near["npv_pln"] == pytest.approx(exact["npv_pln"], abs=exact["annual_savings_pln"])


def test_it_is_stored_until_the_scenario_changes(db):
    put_trader(db, {2024: 300})
    assert assessed(db) == stored.latest(db, Scenario(), "risk")
    scenarios.save(db, Scenario(), {"emax": 0})
    assert "emax" in stored.latest(db, Scenario(), "risk")["outdated"]
    with refused(db, "buys nothing"):
        assessed(db)


@pytest.mark.parametrize("years", ["", "19", "2023-2019", "1800", "2019;2020"])
def test_years_that_cannot_be_read_are_refused(db, years):
    with refused(db, "years: must be"):
        RiskRequest.parse({"years": years})


def test_other_income_is_held_in_every_year_and_its_loss_is_a_stress(db):
    reserve = {"reserve_mw": 0.3, "pcc_import_mw": 5, "pcc_export_mw": 5, "dsr_pln_kw_year": 150}
    put_plant(db, **reserve)
    for series in ("afrr_up", "afrr_down"):
        put_series(db, series, [150] * 48)
    result, economics = assessed(db), stored_run(db)["economics"]
    stress = by("name", result["stresses"])["no_other_income"]
    assert result["base"]["npv_pln"] == pytest.approx(economics["npv_pln"])
    assert stress["npv_pln"] == pytest.approx(economics["npv_without_other_income_pln"])
    assert stress["npv_change_pln"] < -100_000
    held = of_run(db, profile_year=2023, reserve_price_pln_mw_h=300)
    assert result["years"][1]["npv_pln"] == pytest.approx(held[1], rel=0.01)
