from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import holidays
import pytest
from psycopg.types.json import Jsonb

from tests.bill.helpers import bill_of
from tests.support import utc

COMMON = "b21 b22 b23 c21 c22a c22b c11 c12a c12b g11 g12 g12w"
GROUPS = {
    "pge": f"{COMMON} a23 a24 b24 c23 c24",
    "energa": f"{COMMON} a23 c23",
    "enea": COMMON,
    "tauron": "g11 g12 g12w g13",
}
FREE = holidays.country_holidays("PL", years=[2024, 2025, 2026])


def hours(db, first, days, **parameters):
    return db.execute(
        "select * from util.tariff_hours(tstzrange(%s, %s),"
        " params.with_changes(params.defaults(), %s)) order by hour_utc",
        [utc(f"{first} 00:00"), utc(f"{first} 12:00") + timedelta(days - 1), Jsonb(parameters)],
    ).fetchall()


def zones(db, day, **parameters):
    return "".join(str(hour["zone"]) for hour in hours(db, day, 1, **parameters))


def expected_of_four_zones(t):
    if t.weekday() == 6 or t.date() in FREE or 1 <= t.hour < 5:
        return 4
    if t.weekday() == 5:
        return 3
    start, end = (21, 22) if t.month in (6, 7) else (19, 22) if 4 <= t.month <= 9 else (16, 21)
    return 1 if 7 <= t.hour < 13 else 2 if start <= t.hour < end else 3


def expected_zone(operator, group, t):
    """The rules written out again, without the tables."""
    hour, is_summer = t.hour, 4 <= t.month <= 9
    is_free = t.weekday() > 4 or t.date() in FREE
    if group.endswith("24"):
        return expected_of_four_zones(t)
    if group.endswith("23") or group == "g13":
        afternoon = 19 <= hour < 22 if is_summer else 16 <= hour < 21
        return 3 if is_free else 1 if 7 <= hour < 13 else 2 if afternoon else 3
    if group in ("b22", "c22a"):
        evening = [16, 16, 18, 19, 20, 20, 20, 20, 19, 18, 16, 16][t.month - 1]
        is_first = 8 <= hour < 11 or evening <= hour < 21
    elif group == "c12a":
        is_first = 8 <= hour < 11 or (20 if is_summer else 17) <= hour < 21
    elif group == "c22b" or (operator, group) == ("enea", "g12w"):
        is_first = 6 <= hour < 21
    elif group in ("c12b", "g12", "g12w"):
        pause = (15, 16) if operator == "pge" and is_summer else (13, 14)
        is_first = 6 <= hour < 22 and hour not in pause
    else:
        return 1
    return 1 if is_first and not (group == "g12w" and is_free) else 2


@pytest.mark.parametrize("clock", ["winter", "wall"])
@pytest.mark.parametrize("operator", GROUPS)
def test_every_hour_of_a_year_in_every_group(db, operator, clock):
    zone = timezone(timedelta(hours=1)) if clock == "winter" else ZoneInfo("Europe/Warsaw")
    for group in GROUPS[operator].split():
        year = hours(db, "2025-01-01", 365, tariff=f"{operator}_{group}", zone_clock=clock)
        assert len(year) == 8760
        expected = [expected_zone(operator, group, h["hour_utc"].astimezone(zone)) for h in year]
        assert [hour["zone"] for hour in year] == expected, group


@pytest.mark.parametrize(
    ("day", "clock", "expected"),
    [
        ("2025-03-30", "wall", "22222" + "1" * 15 + "222"),
        ("2025-03-30", "winter", "222222" + "1" * 15 + "22"),
        ("2025-10-26", "wall", "2222222" + "1" * 15 + "222"),
        ("2025-10-26", "winter", "2222222" + "1" * 15 + "222"),
        ("2025-07-01", "winter", "2222222" + "1" * 15 + "22"),
    ],
)
def test_the_days_of_23_and_25_hours(db, day, clock, expected):
    assert zones(db, day, tariff="pge_c22b", zone_clock=clock) == expected


def test_christmas_eve_is_free_since_2025(db):
    assert zones(db, "2024-12-24", tariff="pge_b23") == "333333311111133322222333"
    assert zones(db, "2025-12-24", tariff="pge_b23") == "3" * 24


def test_the_season_follows_the_meters_clock(db):
    # The first hour of October by the wall clock is still September by the meter's.
    bill = bill_of(db, [1, 1], start="2025-10-01 00:00", tariff="energa_b23")
    assert bill["network_variable_pln"] == pytest.approx(31.84 + 38.01)


@pytest.mark.parametrize(("clock", "first"), [("wall", 7), ("winter", 8)])
def test_the_capacity_hours_have_a_clock_of_their_own(db, clock, first):
    day = hours(db, "2025-07-01", 1, tariff="pge_b23", capacity_clock=clock)
    peak = [i for i, hour in enumerate(day) if hour["is_capacity_peak"]]
    assert peak == list(range(first, first + 15))
