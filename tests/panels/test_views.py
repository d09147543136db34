"""The dashboards' views, on cases small enough to work by hand."""

import pytest

from app.db import scalar
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.support import IDEAL, put_site, utc


def run(db, *series, **given):
    put_site(db, *series, **IDEAL | given)
    runs.run_scenario(db, Scenario())


def table(db, query, *values):
    return [tuple(row.values()) for row in db.execute(query, values or None)]


def test_a_month_says_where_energy_came_from_and_went(db):
    # At 23:00 3 MWh are left over: 1 is stored, 0.5 exported. February starts at local midnight.
    run(db, [1, 2], [4, 0], start="2024-01-31 23:00", pcc_export_mw=0.5)
    assert table(
        db,
        "select month_text, direct_use_mwh, discharge_to_load_mwh, import_to_load_mwh,"
        " generation_stored_mwh, generation_exported_mwh, curtailed_mwh"
        " from output.latest_month order by month",
    ) == [("Jan 24", 1, 0, 0, 1, 0.5, 1.5), ("Feb 24", 0, 1, 1, 0, 0, 0)]


def test_the_months_of_a_year_add_up_to_its_totals(filled, selection):
    [total] = filled.execute(
        "select totals from output.latest_run where site = %s and scenario = %s",
        selection.scenario.key,
    )
    months = filled.execute(
        "select * from output.latest_month where site = %s and scenario = %s",
        selection.scenario.key,
    ).fetchall()
    assert len(months) == 12
    for name in ("load", "generation", "import", "export", "curtailed", "discharge_to_load"):
        summed = sum(month[f"{name}_mwh"] for month in months)
        assert summed == pytest.approx(total["totals"][f"{name}_mwh"])
    for month in months:
        assert -1e-9 <= month["import_to_load_mwh"] <= month["import_mwh"] + 1e-9
        assert -1e-9 <= month["generation_exported_mwh"] <= month["export_mwh"] + 1e-9


def test_the_answer_gives_the_verdict_and_the_three_bills(db):
    run(db, [1, 2], [2, 0], [100, 400], excise_pln_mwh=0)
    verdict, bills = (row[0] for row in table(db, "select sentence from output.latest_answer"))
    assert verdict == scalar(db, "select verdict from output.latest_economics")
    assert bills == (
        "The net bill for the period, with no distribution tariff set, is 700 PLN without the "
        "battery and 400 PLN with it (1 MWh, 1 MW, strategy greedy). From the grid alone it "
        "would be 900 PLN."
    )


def test_the_answer_without_battery_or_generation_speaks_of_neither_saving(db):
    run(db, [1, 2], emax=0, excise_pln_mwh=0)
    [(sentence,)] = table(db, "select sentence from output.latest_answer")
    assert sentence.endswith("is 300 PLN. There is no battery.")


def test_dispatch_shows_steps_in_a_short_range_and_local_days_in_a_long_one(db):
    run(db, [1, 1, 1, 5] * (20 * 24 + 1), start="2024-10-14 00:00", step=15, emax=0)
    query = (
        "select ts_utc, load_mw, peak_import_mw"
        " from output.dispatch_within('default', 'default', tstzrange(%s, %s)) order by 1"
    )
    long_day = table(db, query, utc("2024-10-27 00:00"), utc("2024-10-28 00:00"))
    assert [row[1] for row in long_day] == [1, 1, 1, 5] * 25
    days = table(db, query, utc("2015-01-01 00:00"), utc("2030-01-01 00:00"))
    assert len(days) == 20
    assert days[14] == (utc("2024-10-28 00:00"), 2, 5)
    assert table(db, query, utc("2025-01-01 00:00"), utc("2025-02-01 00:00")) == []


def test_the_typical_week_is_the_median_of_the_whole_ones(db):
    pv = [0] * 24 + [level for level in (0.3, 0.1, 0.2) for _ in range(168)] + [0] * 24
    run(db, [1] * len(pv), pv, start="2024-01-07 00:00")
    week = scalar(db, "select output.typical_week('default', 'default')")
    assert (week.lower, week.upper) == (utc("2024-01-22 00:00"), utc("2024-01-29 00:00"))


def test_a_full_battery_that_tops_up_is_not_said_to_store(db):
    run(db, [0, 0, 0], [0.6, 0.6, 0.6], bess_lambda_month=0.03)
    query = "select util.reason_text(reason) from output.latest_step"
    assert [row[0] for row in table(db, query + " order by ts_utc")] == [
        "Stores the surplus",
        "Stores the surplus",
        "Full: makes up self-discharge",
    ]


def test_profiles_are_in_megawatts_whatever_the_step(db):
    run(db, [4, 1, 2, 1], [0, 0, 0, 2], [100, 700, 100, 100], step=15, emax=0)
    query = "select load_mw, import_mw from output.latest_duration where time_pct in (0, 40, 100)"
    assert table(db, query + " order by time_pct") == [(4, 4), (2, 2), (1, 0)]
    query = "select month_text, local_hour, net_load_mw from output.latest_hour_of_month"
    assert table(db, query) == [("Jan", 0, 1.5)]
    query = "select mean_price_pln_mwh, mean_spread_pln_mwh from output.latest_spread"
    assert table(db, query) == [(250, 600)]


def test_gaps_are_joined_into_stretches(db):
    run(db, [1, None, None, 1, None, 1])
    assert table(db, "select start_utc, length_h from output.latest_gap order by 1") == [
        (utc("2024-01-08 01:00"), 2),
        (utc("2024-01-08 04:00"), 1),
    ]
    assert table(db, "select label, filled_steps from output.latest_input order by position") == [
        ("Load", 3),
        ("Prices (fixing_i)", 0),
    ]
    assert table(db, "select site, series, end_utc from output.coverage order by site") == [
        ("default", "load", utc("2024-01-08 06:00")),
        (None, "fixing_i", utc("2024-01-08 06:00")),
    ]


def test_differences_are_between_scenarios_and_between_runs(db):
    run(db, [1, 1])
    other = Scenario(name="other")
    scenarios.copy(db, Scenario(), other.name)
    runs.run_scenario(db, other)
    scenarios.save(db, other, {"pcc_import_mw": 3})
    runs.run_scenario(db, other)
    db.execute("update input.konsumpcja set p_load_mw = 2")
    runs.run_scenario(db, other)
    query = "select scenario, name, value_text from output.scenario_difference order by 1"
    assert table(db, query) == [
        ("default", "pcc_import_mw", "none"),
        ("other", "pcc_import_mw", "3"),
    ]
    query = "select changed from output.run_history where scenario = 'other' order by run_id"
    assert table(db, query) == [("first run",), ("pcc_import_mw=3",), ("new data",)]
