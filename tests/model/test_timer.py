"""The strategy timer on cases worked by hand."""

import pytest
from pytest import approx

from app.model import scenarios
from app.model.scenarios import Scenario
from tests.model.test_strategies import FULL, flows
from tests.support import columns, refused


def timer(charge, discharge, **parameters):
    return {"timer_charge_hours": charge, "timer_discharge_hours": discharge, **parameters}


def test_it_charges_within_the_contract_and_covers_the_load_at_once(db):
    given = timer("0,1", "3,4,5", contracted_power_mw=1)
    assert flows(db, "timer", [0.6] * 6, **given) == [0.4, 0.4, 0, -0.6, -0.2, 0]


def test_an_even_discharge_is_spread_between_two_charges_and_never_exports(db):
    given = timer("0,3", "1,2,4,5,7,8", timer_spread_evenly=True, eta_dis=0.8)
    load = [1, 1, 1, 1, 1, 0.1, 1, 1, 1]
    assert flows(db, "timer", load, **given) == [1, -0.4, -0.4, 1, -0.2, -0.1, 0, -0.2, -0.2]


def test_it_stores_a_surplus_and_shaves_an_excess_in_any_hour(db):
    given = timer("2", "0", contracted_power_mw=1)
    assert flows(db, "timer", [0, 1.2, 1.1, 0], [0.5, 0, 0, 0.3], **given) == [0.5, -0.2, -0.1, 0.3]


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2024-01-08 22:00", [-0.25] * 4),
        ("2024-01-12 22:00", [-0.25, -0.25, 0, 0]),  # into a Saturday
        ("2024-05-01 22:00", [0, 0, -0.25, -0.25]),  # out of a holiday
    ],
)
def test_hours_pass_midnight_and_each_belongs_to_its_own_day(db, start, expected):
    given = timer("12", "22,23,0,1", timer_spread_evenly=True, start=start)
    assert flows(db, "timer", [1] * 4, **FULL, **given) == expected


@pytest.mark.parametrize(
    ("start", "expected"),
    [("2024-03-31 00:00", [0, 0.1, 0, 0, 0]), ("2024-10-27 00:00", [0, 0.1, 0.1, 0.1, 0])],
)
def test_it_follows_the_wall_clock_when_that_changes(db, start, expected):
    assert flows(db, "timer", [1] * 5, **timer("1,2", "", c_rate_ch=0.1, start=start)) == expected


def test_it_steers_the_whole_battery_and_reads_no_price(db):
    given = timer("0", "2", procent_arbitrazu=50)
    assert flows(db, "timer", [1] * 4, prices=[900, 0, 0, 2000], **given) == [1, 0, -1, 0]


def test_later_steps_do_not_change_earlier_ones(db):
    given = timer("0", "1,2,3", timer_spread_evenly=True)
    assert flows(db, "timer", [1] * 4, **given) == [1, -1 / 3, -1 / 3, -1 / 3]
    db.execute("delete from input.konsumpcja where ts_utc >= '2024-01-08 02:00+01'")
    assert columns(db)["discharge_mwh"] == approx([0, 1 / 3])


def test_an_hour_cannot_be_in_both_lists(db):
    with refused(db, "both have 6, 7"):
        scenarios.save(db, Scenario(), timer("5,7,6", "6,7,8"))


@pytest.mark.parametrize(("on_free_days", "expected"), [(True, [0.5, 0.5]), (False, [0, 0.5])])
def test_it_may_wait_for_monday_to_charge(db, on_free_days, expected):
    given = timer("23,0", "", c_rate_ch=0.5, timer_charge_on_free_days=on_free_days)
    assert flows(db, "timer", [1, 1], start="2024-01-07 23:00", **given) == expected
