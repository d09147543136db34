"""Gaps, series from other years, and the findings on data quality."""

import math

import pytest

from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.support import columns, put_series, put_site, refused, utc


def base(db):
    return columns(db, "energy_base")


def warnings(db):
    return " ".join(runs.summary(db, runs.run_scenario(db, Scenario()))["warnings"])


def findings(db):
    rows = db.execute("select series, finding, start_utc, end_utc from output.data_quality")
    return [tuple(row.values()) for row in rows]


def wavy(count):
    return [2 + math.sin(i) for i in range(count)]


def test_a_long_gap_stops_the_run_until_the_limit_is_raised(db):
    put_site(db, [0, *[None] * 25, 26], prices=wavy(27))
    with refused(db, "gap of 25 h in the load, from 2024-01-08 01:00 to 2024-01-09 02:00"):
        base(db)
    assert findings(db) == [("load", "gap", utc("2024-01-08 01:00"), utc("2024-01-09 02:00"))]
    scenarios.save(db, Scenario(), {"max_gap_h": 25})
    assert base(db)["p_load_mw"] == list(range(27))
    assert "they are interpolated" in warnings(db)


def test_a_gap_counts_whole_even_where_the_period_only_touches_it(db):
    put_series(db, "load", [1, 1])
    put_series(db, "fixing_i", [100, *[None] * 200, 100])
    with refused(db, "gap of 200 h in the price series"):
        base(db)


def test_prices_must_cover_the_period_whatever_the_gap_limit(db):
    put_site(db, [1] * 72, prices=[100] * 24, max_gap_h=1000)
    put_series(db, "rce", [100] * 72)
    with refused(db, "only 2024-01-08 00:00 to 2024-01-09 00:00.*also be: rce.*Add the rest"):
        base(db)


def test_uncovered_prices_name_a_hole_in_what_is_stored(db):
    put_series(db, "load", [1], "2024-06-01")
    put_series(db, "fixing_i", [100, *[None] * 48, 100])
    with refused(db, "with none from 2024-01-08 01:00 to 2024-01-10 01:00"):
        base(db)


def test_generation_of_another_year_is_laid_on_by_utc_date(db):
    put_site(db, [1] * 72, start="2024-02-28 01:00")
    put_series(db, "pv_pp", [hour / 10000 for hour in range(8760)], "2019-01-01 01:00")
    hours = [round(value * 10000) for value in base(db)["p_pv_pp_mw"]]
    february_28 = list(range(58 * 24, 59 * 24))
    assert hours == february_28 + february_28 + list(range(59 * 24, 60 * 24))
    assert "mapped by UTC calendar date" in warnings(db)


def test_generation_is_taken_from_its_own_dates_where_it_has_them(db):
    put_site(db, [1] * 96, start="2023-12-30 01:00")
    put_series(db, "wiatr", [hour / 10000 for hour in range(8784)], "2024-01-01 01:00")
    hours = [round(value * 10000) for value in base(db)["p_wiatr_mw"]]
    assert hours == list(range(8784 - 48, 8784)) + list(range(48))


def test_generation_that_lacks_the_dates_is_refused_unless_none_is_installed(db):
    put_site(db, [1] * 48, start="2024-07-01")
    put_series(db, "pv_wz", [0.5] * 48, "2023-01-01")
    with refused(db, "pv_wz profile has only 2023-01-01.*moc_pv_wz=0"):
        base(db)
    scenarios.save(db, Scenario(), {"moc_pv_wz": 0})
    assert sum(base(db)["e_gen_mwh"]) == 0


@pytest.mark.parametrize(("year", "hours"), [(2024, 8784), (2025, 8760), (2015, 8760)])
def test_profile_year_keeps_weekdays_and_wall_clock_time(db, year, hours):
    db.execute(
        "insert into input.konsumpcja (ts_utc, p_load_mw) select ts_utc, iso_weekday * 100 +"
        " local_hour from input.date_dim where local_date between '2018-01-01' and '2018-12-31'"
    )
    put_series(db, "fixing_i", wavy(hours), f"{year}-01-01")
    scenarios.save(db, Scenario(), {"profile_year": year})
    steps = base(db)
    assert (steps["ts_utc"][0], len(steps["ts_utc"])) == (utc(f"{year}-01-01"), hours)
    off = [
        (moment.isoweekday(), moment.hour)
        for moment, load in zip(steps["ts_local"], steps["p_load_mw"], strict=True)
        if load != moment.isoweekday() * 100 + moment.hour
    ]
    assert off in ([], [(7, 2)])  # the hour that the old year's spring Sunday lacks
    assert f"moved to {year}" in warnings(db)


def test_less_than_a_week_moves_by_whole_weeks(db):
    put_series(db, "load", [1, 2, 3])
    put_series(db, "fixing_i", [100] * 3, "2025-01-06")
    scenarios.save(db, Scenario(), {"profile_year": 2025})
    assert base(db)["ts_utc"][0] == utc("2025-01-06")
    assert base(db)["p_load_mw"] == [1, 2, 3]
    assert "takes 6.000 MWh; 6.000 MWh are stored" in warnings(db)


def sun(hours, peak_local_hour):
    return [max(0, 0.5 - abs(hour % 24 + 0.5 - peak_local_hour) / 8) for hour in range(hours)]


def test_clean_series_have_no_findings(db):
    put_site(db, wavy(200), pv=sun(200, 12), prices=wavy(200))
    assert findings(db) == []


@pytest.mark.parametrize(("lead", "trail"), [(0, 5), (5, 5), (1, 0)])
def test_a_stuck_value_is_found(db, lead, trail):
    load = [*wavy(lead), *[1.5] * 24, *wavy(trail)]
    put_site(db, load, prices=wavy(len(load)))
    assert findings(db) == [
        ("load", "stuck", utc(f"2024-01-08 0{lead}:00"), utc(f"2024-01-09 0{lead}:00"))
    ]
    assert "The load stands at 1.5" in warnings(db)


def test_a_spike_is_found(db):
    put_site(db, [*wavy(200), 50], prices=wavy(201))
    assert [finding[:2] for finding in findings(db)] == [("load", "spike")]
    assert "jumps to 50 MW at 2024-01-16 08:00" in warnings(db)


def test_pv_in_a_wrong_zone_is_found(db):
    put_site(db, wavy(48), pv=sun(48, 14), prices=wavy(48))
    assert "peaks 136 minutes after solar noon" in warnings(db)


def test_installed_power_without_a_profile_is_warned_about(db):
    put_site(db, [1], moc_wiatr=3)
    assert "no wiatr profile" in warnings(db)
