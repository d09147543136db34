"""Stage 00: interpolation, resampling, scaling and the time axis, worked by hand."""

from datetime import date

import pytest
from pytest import approx

from app.model import scenarios
from app.model.scenarios import Scenario
from tests.support import columns, put_series, put_site, refused, utc


def base(db):
    return columns(db, "energy_base")


def test_surplus_and_deficit_follow_the_scaled_profiles(db):
    put_site(db, [1, 2], pv=[1, 0.25], moc_pv_pp=2, moc_wiatr=3, zmiany_konsumpcji=50, step=30)
    put_series(db, "wiatr", [0.1, 0], step=30)
    steps = base(db)
    assert steps["p_load_mw"] == [1.5, 3]
    assert steps["raw_load_mw"] == [1, 2]
    assert steps["e_delta_mwh"] == approx([0.4, -1.25])
    assert steps["e_surplus_mwh"] == approx([0.4, 0])
    assert steps["e_deficit_mwh"] == [0, 1.25]


def test_each_column_is_interpolated_on_its_own_and_flagged(db):
    put_site(db, [10, None, 12, 12, 12], pv=[0, 0, None, None, 0.9], prices=[1, 2, 3, None, 7])
    steps = base(db)
    assert steps["p_load_mw"] == [10, 11, 12, 12, 12]
    assert steps["raw_load_mw"] == [10, None, 12, 12, 12]
    assert steps["p_pv_pp_mw"] == approx([0, 0, 0.3, 0.6, 0.9])
    assert steps["price_tge_pln"] == [1, 2, 3, 5, 7]
    assert steps["is_price_filled"] == [False, False, False, True, False]
    assert steps["is_filled"] == [False, True, True, True, False]


def test_the_ends_hold_the_nearest_value(db):
    put_site(db, [1] * 4, pv=[None, 0.2, 0.4, None], prices=[None, None, 30, None])
    assert base(db)["p_pv_pp_mw"] == [0.2, 0.2, 0.4, 0.4]
    assert base(db)["price_tge_pln"] == [30] * 4


def test_a_value_beyond_the_period_is_used_to_interpolate(db):
    put_series(db, "load", [1, 1], "2024-01-08 01:00")
    put_series(db, "fixing_i", [10, None, None, 40])
    assert base(db)["price_tge_pln"] == [20, 30]


def test_a_coarser_series_is_interpolated_on_its_own_step_then_repeated(db):
    put_series(db, "load", [1] * 12, step=15)
    put_series(db, "fixing_i", [10, None, 30])
    assert base(db)["price_tge_pln"] == [10] * 4 + [20] * 4 + [30] * 4


def test_a_finer_series_is_averaged(db):
    put_series(db, "load", [1, 1])
    put_series(db, "fixing_i", [10, 20, 30, 60, 0, None, 20, 10], step=15)
    assert base(db)["price_tge_pln"] == [30, 10]
    assert base(db)["is_price_filled"] == [False, True]


def test_series_may_change_their_step(db):
    put_series(db, "load", [1])
    put_series(db, "load", [2, 4], "2024-01-08 01:00", step=30)
    put_series(db, "fixing_i", [10])
    put_series(db, "fixing_i", [20, 40, 60, 80], "2024-01-08 01:00", step=15)
    steps = base(db)
    assert steps["dt_h"] == [0.5] * 4
    assert steps["e_load_mwh"] == [0.5, 0.5, 1, 2]
    assert steps["price_tge_pln"] == [10, 10, 30, 70]


def test_overlapping_stored_steps_are_refused(db):
    put_site(db, [1, 1])
    put_series(db, "fixing_i", [500], "2024-01-08 00:15", step=15)
    with refused(db, "overlap"):
        base(db)


@pytest.mark.parametrize(
    ("day", "hours"),
    [("2024-03-31", [0, 1, *range(3, 24)]), ("2024-10-27", [0, 1, 2, *range(2, 24)])],
)
def test_days_of_23_and_25_hours(db, day, hours):
    put_site(db, [1] * (len(hours) + 1), start=day)
    steps = base(db)
    assert steps["local_hour"] == [*hours, 0]
    assert steps["local_date"].count(date.fromisoformat(day)) == len(hours)


@pytest.mark.parametrize(
    ("start", "hours", "last"),
    [("2024-01-01", 8784, date(2024, 12, 31)), ("2022-07-01", 8760, date(2023, 6, 30))],
)
def test_a_leap_year_and_a_july_to_june_year(db, start, hours, last):
    put_site(db, [2] * hours, start=start)
    steps = columns(db)
    assert sum(steps["grid_import_after_bess_mwh"]) == 2 * hours
    assert (steps["local_date"][-1], steps["local_hour"][-1]) == (last, 23)


def test_the_period_can_be_narrowed_but_not_widened(db):
    put_site(db, range(72), period_start="2024-01-09", period_end="2024-01-09")
    assert base(db)["p_load_mw"] == list(range(24, 48))
    scenarios.save(db, Scenario(), {"period_end": "2024-01-11"})
    with refused(db, "runs from 2024-01-08 00:00 to 2024-01-11 00:00.*only narrow"):
        base(db)


def test_a_site_without_load_has_no_rows(db):
    assert db.execute("select * from output.energy_store_summary").fetchall() == []


def test_the_calendar_knows_holidays_and_summer_time(db):
    def hour(wall_clock):
        query = "select * from input.date_dim where local_date = %s and ts_utc = %s"
        return db.execute(query, [wall_clock[:10], utc(wall_clock)]).fetchone()

    assert hour("2024-12-24 12:00")["is_working_day"]
    assert not hour("2025-12-24 12:00")["is_working_day"]
    assert hour("2024-05-30 00:00")["is_holiday"]  # Corpus Christi
    assert not hour("2024-01-13 12:00")["is_working_day"]  # a Saturday
    assert [hour(f"2024-03-31 0{h}:00")["is_dst"] for h in (1, 3)] == [False, True]
    assert [hour(f"2024-{m}-05 00:00")["month_hours"] for m in ("02", "03", "10")] == [
        696,
        743,
        745,
    ]


def test_the_calendar_agrees_with_the_time_zone_in_every_hour(db):
    found = db.execute(
        "select count(*) as hours,"
        " bool_and(ts_local = ts_utc at time zone 'Europe/Warsaw') as agrees"
        " from input.date_dim"
    ).fetchone()
    assert found == {"hours": (date(2061, 1, 1) - date(1990, 1, 1)).days * 24, "agrees": True}
