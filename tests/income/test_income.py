"""Reserves and demand response, in a run and in the analyses."""

import numpy as np
import pytest

from app.db import scalar
from app.model import runs, scenarios
from app.model.evaluator import of_scenario
from app.model.evaluator.estimates import Estimator
from app.model.runs.money import cash_flow
from app.model.scenarios import Scenario
from app.studies.compare.comparison import compare
from app.studies.sensitivity.declaration import SensitivityRequest
from app.studies.sensitivity.study import sensitivity
from app.studies.sizing.declaration import SizingRequest
from app.studies.sizing.study import size
from etl.errors import InputError
from tests.support import IDEAL, put_series, put_site, refused

AGELESS = {"degradation_year1_pct": 0, "degradation_pct_per_year": 0, "calendar_life_years": 50}
RESERVE = {"emax": 2, "reserve_mw": 0.5, "pcc_import_mw": 2, "pcc_export_mw": 2}
PRICED = RESERVE | {"reserve_price_pln_mw_h": 300}


def run(db, **changes):
    if changes:
        scenarios.save(db, Scenario(), changes)
    return runs.summary(db, runs.run_scenario(db, Scenario()))


def yearly(db, summary, column):
    return [row[column] for row in cash_flow(db, summary["run_id"])[1:]]


def hours_a_year(summary):
    return summary["totals"]["hours"] / summary["economics"]["period_years"]


def test_by_default_there_is_none(db):
    put_site(db, [1] * 4)
    summary = run(db)
    assert summary["economics"]["other_income"] is summary["backup"] is None
    assert "reserve" not in summary["economics"]["verdict"]


def test_reserve_income_by_hand(db):
    put_site(db, [1] * 24, **IDEAL | AGELESS | PRICED, income_tax_pct=19, cycle_life=1e5)
    summary = run(db)
    economics, hours = summary["economics"], hours_a_year(summary)
    first_pln = 0.5 * 300 * hours * 0.5 * 0.8
    incomes = yearly(db, summary, "reserve_income_pln")
    assert incomes == pytest.approx([first_pln * 0.75**year for year in range(len(incomes))])
    assert economics["annual_savings_pln"] == 0
    assert economics["cycles_per_year"] == pytest.approx(0.5 * hours * 0.5 * 0.12 / 2)

    unpaid_pln = run(db, reserve_price_pln_mw_h=0)["economics"]["npv_pln"]
    assert economics["npv_without_other_income_pln"] == pytest.approx(unpaid_pln)
    assert f"without it, the NPV is {unpaid_pln:,.0f} PLN" in economics["verdict"]
    assert "reserve_income_assumed" in [finding["code"] for finding in summary["findings"]]


def test_the_whole_project_counts_it_too(db):
    put_site(db, [1] * 24, [0.3] * 24, **IDEAL | PRICED, new_pv_mw=1)
    battery = run(db)["economics"]
    project, added = battery["project"], "npv_without_other_income_pln"
    assert project["npv_pln"] - project[added] == pytest.approx(battery["npv_pln"] - battery[added])
    assert f"without it, the NPV is {project[added]:,.0f} PLN" in project["verdict"]


def test_an_hour_earns_on_the_room_in_its_tightest_quarter(db):
    load = [1, 1, 1.9, 1, 0.2, 1, 1, 1]
    put_site(db, load, step=15, **IDEAL | RESERVE | {"pcc_export_mw": 0}, reserve_product="fcr")
    put_series(db, "fcr_up", [100, 200])
    put_series(db, "fcr_down", [10, 20])
    summary = run(db)
    period_pln = (0.5 * 100 + 0.1 * 10 + 0.2 * 200 + 0.5 * 20) * 0.5 * 0.8
    income = summary["economics"]["other_income"]
    assert income["annual_reserve_income_pln"] == pytest.approx(
        period_pln * hours_a_year(summary) / 2
    )
    assert income["mean_reserve_price_pln_mw_h"] == 165
    assert [used["series"] for used in summary["inputs"][-2:]] == ["fcr_down", "fcr_up"]


def test_stored_prices_must_cover_the_run_and_outdate_it(db):
    put_site(db, [1] * 72, **IDEAL | RESERVE)
    put_series(db, "afrr_up", [100] * 72)
    put_series(db, "afrr_down", [100] * 24)
    with refused(db, 'the reserve prices "afrr_down" have only'):
        run(db)
    put_series(db, "afrr_down", [None] * 24 + [100] * 48)
    before = run(db)
    db.execute("update input.ceny_godzinowe set price_pln_mwh = 5 where series = 'afrr_up'")
    assert "afrr_up" in scalar(db, "select array_agg(series) from util.price_user")
    assert run(db)["input_fingerprint"] != before["input_fingerprint"]


def test_a_degraded_battery_sells_what_it_still_holds(db):
    full = {"emax": 1, "reserve_decline_pct": 0, "reserve_activation_pct": 0}
    put_site(db, [1] * 24, **IDEAL | PRICED | full)
    summary = run(db)
    new_pln = summary["economics"]["other_income"]["annual_reserve_income_pln"]
    shares = np.array(yearly(db, summary, "capacity_kwh")) / 1000
    assert shares.min() < 0.9
    assert yearly(db, summary, "reserve_income_pln") == pytest.approx(new_pln * shares)


@pytest.mark.parametrize(
    ("changes", "day_mw", "kw"),
    [
        ({}, 1, 450),  # four hours of 2 MWh at 90%
        ({"c_rate_dis": 0.1}, 1, 200),
        ({}, 0.3, 300),
        (PRICED, 1, 225),
        ({"backup_reserve_fraction": 0.2}, 1, 360),
    ],
)
def test_demand_response_by_hand(db, changes, day_mw, kw):
    load = [1.5] * 7 + [day_mw] * 15 + [1.5] * 2
    battery = IDEAL | AGELESS | {"emax": 2, "eta_dis": 0.9} | changes
    put_site(db, load, **battery, dsr_pln_kw_year=150, dsr_years=3)
    assert yearly(db, run(db), "dsr_income_pln")[:4] == pytest.approx([150 * kw] * 3 + [0])


@pytest.mark.parametrize("hours", ["17,18,19,20", "7,8,9,10"])
def test_demand_response_is_no_more_than_the_import_that_the_battery_leaves(db, hours):
    timer = {"strategy": "timer", "timer_discharge_hours": hours, "timer_spread_evenly": True}
    battery = IDEAL | AGELESS | timer | {"emax": 3.6}
    put_site(db, [1] * 24, **battery, dsr_pln_kw_year=150)
    assert yearly(db, run(db), "dsr_income_pln")[0] == pytest.approx(150 * 100)
    sold = db.execute("select * from output.latest_other_income").fetchone()
    assert [sold[name] for name in ("dsr_kw", "import_left_kw", "usual_import_kw")] == (
        pytest.approx([100, 100, 760])
    )
    with of_scenario(db, Scenario()) as model:
        estimator = Estimator(model, model.changed({"emax": 0.1}).bill().earning)
        estimated, billed = estimator.value({}), model.value(model.bill())
    assert estimated["npv_pln"] - estimated["npv_without_other_income_pln"] == pytest.approx(
        billed["npv_pln"] - billed["npv_without_other_income_pln"]
    )


@pytest.fixture
def earning(db):
    prices = [200, 200, 900, 900] * 12
    changes = {"dsr_pln_kw_year": 150, "backup_reserve_fraction": 0.1, "procent_arbitrazu": 50}
    put_site(db, [1] * 48, prices=prices, **PRICED | changes | {"reserve_mw": 0.3})
    return db


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_sizing_counts_it_as_a_run_does_and_skips_small_sizes(earning, strategy):
    scenarios.save(earning, Scenario(), {"strategy": strategy, "capex_per_kwh": 500})
    asked = {"min_power_kw": 100, "power_steps": 3, "durations_h": [2, 4], "refine": False}
    with of_scenario(earning, Scenario()) as model:
        found = size(model, SizingRequest.parse(asked))
        with pytest.raises(InputError, match="None of the sizes to try can hold reserve_mw"):
            size(model, SizingRequest.parse({"max_power_kw": 200}))
    assert all(row["power_kw"] >= 300 for row in found["candidates"] if row["energy_kwh"])
    best = found["recommended"]
    economics = run(earning, **best["changes"])["economics"]
    for name in ("npv_pln", "npv_without_other_income_pln", "cycles_per_year"):
        assert best[name] == pytest.approx(economics[name])
    assert best["npv_pln"] > best["npv_without_other_income_pln"]
    assert "without it, the NPV is" in found["recommendation"]


def test_sensitivity_and_compare_count_it_as_a_run_does(earning):
    with of_scenario(earning, Scenario()) as model:
        found = sensitivity(model, SensitivityRequest.parse({}))
    compared = compare(earning, Scenario(), only=["greedy"])
    npv_pln = run(earning)["economics"]["npv_pln"]
    assert compared["strategies"][0]["npv_pln"] == pytest.approx(npv_pln)
    assert any("Without it" in note for note in compared["notes"])
    assert "without it, the NPV is" in found["summary"]
    row = next(row for row in found["tornado"] if row["parameter"] == "opex_pct")
    dearer = run(earning, opex_pct=row["high_value"])["economics"]
    assert row["npv_high_pln"] == pytest.approx(dearer["npv_pln"])
