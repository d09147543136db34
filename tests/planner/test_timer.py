"""The search's copy of the timer is the SQL's, and the timer that it chooses is a good one."""

import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from app.db import connect
from app.model import evaluator
from app.model.evaluator.estimates import Estimator
from app.model.scenarios import Scenario
from app.planner.timer import CHARGE, DISCHARGE, Setting, follower
from app.studies import controllers, timer
from tests.model.test_invariants import PARAMETERS, STEPS
from tests.optimal.test_properties import B23, factory, posed
from tests.support import IDEAL, columns, put_site

FIXED = {"contract": "fixed", "fixed_price_pln_mwh": 600}
PLAIN = [Setting("cccccc.dddddddddddddddcc", *ways) for ways in product((False, True), repeat=2)]


@settings(max_examples=60)
@given(
    steps=STEPS,
    p=PARAMETERS,
    setting=st.builds(
        Setting, st.text("cd.", min_size=24, max_size=24), st.booleans(), st.booleans()
    ),
    backup=st.sampled_from([0, 0.3]),
    minutes=st.sampled_from([60, 30, 15]),
    start=st.sampled_from(["2024-01-08 12:00", "2024-01-12 20:00", "2024-10-27 00:00"]),
)
def test_the_copy_moves_the_battery_as_sql_does(db, steps, p, setting, backup, minutes, start):
    with db.transaction(force_rollback=True):
        p = p | setting.changes | {"backup_reserve_fraction": backup}
        put_site(db, *zip(*steps, strict=True), start, minutes, **p)
        moved = columns(db)
        flow_mwh = np.subtract(moved["charge_mwh"], moved["discharge_mwh"])
        assert follower(posed(db))(setting).flow_mwh == approx(flow_mwh, abs=1e-9)


def test_the_estimator_values_a_timer_as_the_bill_does(db):
    put_site(db, *factory(3, minutes=15), step=15, strategy="mpc", **B23)
    with evaluator.live(db, Scenario()) as model:
        estimator = Estimator(model)
        estimator.capacity_share = 1
        design = {"emax": 3, "contracted_power_mw": 1.4}
        savings_pln = []
        for hours in (PLAIN[1].changes, estimator.best_timer(design)):
            savings_pln.append(estimator.value(design | hours, hourly=True)["annual_savings_pln"])
            assert savings_pln[-1] == approx(model.changed(design | hours).bill().savings_pln, 1e-4)
        assert savings_pln[0] < savings_pln[1]


def test_it_finds_two_cycles_at_odd_hours(db):
    prices = [{3: 0, 6: 900, 13: 0, 20: 900}.get(hour % 24, 400) for hour in range(48)]
    put_site(db, [1] * 48, None, prices, **IDEAL)
    with evaluator.live(db, Scenario()) as model:
        chosen = timer.choose(model)
        flow_mwh = follower(model.problem())(Setting.of(chosen.changes)).flow_mwh
    assert -flow_mwh @ prices == approx(4 * 900)


def test_the_table_has_the_powers_and_breaks_at_midnight(db):
    setting = Setting("cc.....dd...c....dddd..c", is_even=True, charges_on_free_days=True)
    put_site(db, [1], **IDEAL | setting.changes | {"eta_dis": 0.9, "contracted_power_mw": 1.2})
    with evaluator.live(db, Scenario()) as model:
        shown = timer.of(model)
        off_grid = timer.of(model.changed({"allow_grid_charging": False}))
        weekdays = timer.of(model.changed({"timer_charge_on_free_days": False}))
    assert shown.changes == setting.changes
    assert [list(row.values()) for row in json.loads(json.dumps(shown.table))] == [
        ["every_day", 0, 2, "charge", 1000],
        ["working_days", 7, 9, "discharge", 450],
        ["every_day", 12, 13, "charge", 1000],
        ["working_days", 17, 21, "discharge", 225],
        ["every_day", 23, 24, "charge", 1000],
    ]
    assert timer.cells(shown.table[1])[1:] == ("07:00", "09:00", "Discharge to the load", 450)
    assert "1,200 kW" in shown.sentences[-1]
    assert {row["action"] for row in off_grid.table} == {"discharge"}
    assert {row["days"] for row in weekdays.table} == {"working_days"}


def assert_no_plain_timer_beats_the_best_rule(model):
    started = controllers.start(model)
    rule, year = controllers.best_rule(started)
    plain_pln = max(model.changed(each.changes).bill().savings_pln for each in PLAIN)
    assert rule == "timer" and year.savings_pln >= plain_pln > 0
    chosen = started["timer"].result().changes
    assert model.changed(chosen).bill().savings_pln == approx(year.savings_pln)
    assert max(map(Setting.of(chosen).windows, (CHARGE, DISCHARGE))) <= 2
    return year.savings_pln


def test_at_a_fixed_price_the_best_rule_is_a_timer(db):
    load, pv, prices = factory(3)
    put_site(db, load, 0.2 * pv, prices, strategy="mpc", **B23, **FIXED)
    with evaluator.of_scenario(db, Scenario()) as model:
        assert_no_plain_timer_beats_the_best_rule(model)


@pytest.mark.realdata
def test_a_small_plant_with_pv_at_a_fixed_price(energia, database_url, real_data):
    """A timer set without any search saves 60,553 PLN a year with this battery."""
    given = FIXED | {"tariff": "pge_c24", "contracted_power_mw": 0.2, "emax": 0.43}
    given |= {"c_rate_ch": 0.2 / 0.43, "c_rate_dis": 0.2 / 0.43, "moc_pv_pp": 0.1}
    for arguments in [
        ("prices", real_data / "plant-2024/ceny_rdn.csv"),
        ("load", real_data / "advice/small_plant.csv"),
        ("generation", real_data / "advice/pv_100kwp.csv", "--capacity-mw", 0.1),
    ]:
        assert energia("import", *arguments).status == 0
    with connect(database_url) as db, evaluator.of_scenario(db, Scenario(), given) as model:
        assert 60_553 <= assert_no_plain_timer_beats_the_best_rule(model) < 90_249  # optimal's
