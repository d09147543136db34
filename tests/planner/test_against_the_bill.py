"""The planner has its own copy of the bill's rules. These tests hold it to the bill."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from app.db import scalar
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from app.planner.pricing import price, yearly_cost_pln
from app.planner.solver import solve
from tests.optimal.test_properties import B23, factory, posed
from tests.support import columns, put_site

RULES = ("greedy", "threshold", "even", "predictive", "evening", "price", "stacked", "timer")
CONTRACTS = st.fixed_dictionaries(
    {
        "tariff": st.sampled_from(["none", "pge_b23", "pge_b23"]),
        "contracted_power_mw": st.sampled_from([1.0, 1.3]),
        "contract": st.sampled_from(["spot", "fixed"]),
        "fixed_price_pln_mwh": st.just(600),
        "export_contract": st.sampled_from(["spot", "fixed"]),
        "export_price_pln_mwh": st.just(400),
        "vat_recoverable": st.booleans(),
        "allow_night_export": st.booleans(),
        "allow_grid_charging": st.sampled_from([True, True, False]),
        "pcc_import_mw": st.sampled_from([None, 1.3]),
        "pcc_export_mw": st.sampled_from([None, 0, 0.2]),
        "aux_mw": st.sampled_from([0, 0.01]),
        "wear_cost_pln_mwh": st.sampled_from([0, 60]),
    }
)


OF_PERIOD = "util.dispatch_cost_pln(bill, p, (select sum(discharge_mwh) from unnest(result)))"
OF_YEAR = """util.dispatch_cost_pln(array(
    select (bill_case, month, line, counted_pln, null)::util.bill_row from unnest(bill)
), p, 0) / util.years(result)"""


def billed_pln(db, flow_mwh=None, cost=OF_PERIOD, **changes):
    """By the bill: the lines that dispatch can move, and for the period also wear."""
    with db.transaction(force_rollback=True):
        scenarios.save(db, Scenario(), changes)
        return scalar(
            db,
            f"""
            select {cost}
            from params.of_scenario('default', 'default') as saved,
                lateral (select util.energy_base('default', saved) as steps offset 0) as s,
                lateral (select util.resolved(steps, saved) as p offset 0) as t,
                lateral (select util.replay(steps, p, %s::float8[]) as result offset 0) as r,
                lateral (select util.bill(result, p, '{{with_battery}}') as bill offset 0) as b
            """,
            [None if flow_mwh is None else flow_mwh.tolist()],
        )


@settings(max_examples=12)
@given(
    contract=CONTRACTS,
    minutes=st.sampled_from([60, 15]),
    start=st.sampled_from(["2024-01-31 00:00", "2024-03-30 00:00", "2024-10-26 00:00"]),
    rules=st.lists(st.sampled_from(RULES), min_size=2, max_size=2, unique=True),
)
def test_the_price_is_the_bills_and_no_rule_beats_the_bound(db, contract, minutes, start, rules):
    with db.transaction(force_rollback=True):
        load, pv, prices = factory(4, minutes=minutes)
        put_site(db, load, 2 * pv, prices, start, minutes, strategy="optimal", **contract)
        problem = posed(db)
        found, wild_mwh = solve(problem), np.random.default_rng(0).normal(0, 0.5, len(load))
        assert found.objective_pln == approx(billed_pln(db, found.flow_mwh), abs=0.2)
        assert price(problem, wild_mwh).objective_pln == approx(billed_pln(db, wild_mwh), abs=0.2)
        assert price(problem).cost_pln == approx(billed_pln(db, emax=0), abs=0.2)
        assert yearly_cost_pln(problem, price(problem, wild_mwh)) == approx(
            billed_pln(db, wild_mwh, OF_YEAR), abs=0.2 / problem.years
        )
        for rule in rules:
            assert billed_pln(db, strategy=rule) >= found.bound_pln - 0.2


@pytest.mark.parametrize("start", ["2024-01-30 07:00", "2024-10-27 01:00"])
def test_the_yearly_price_of_part_months_is_the_bills(db, start):
    site = B23 | {"contracted_power_mw": 0.8, "vat_recoverable": False}
    put_site(db, *factory(6, minutes=15), start, 15, strategy="optimal", **site)
    problem = posed(db)
    priced = price(problem)
    yearly_pln = yearly_cost_pln(problem, priced)
    assert yearly_pln == approx(billed_pln(db, cost=OF_YEAR, emax=0), abs=0.2 / problem.years)
    assert yearly_pln < (priced.cost_pln - priced.excess_power_pln / 2) / problem.years


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("vat_recoverable", [False, True])
def test_a_house_under_net_billing_whose_deposit_is_all_spent(db, vat_recoverable, minutes):
    load, pv, prices = factory(3, minutes=minutes)
    house = {
        **{"tariff": "pge_g11", "contracted_power_mw": 0.01, "emax": 0.005, "moc_pv_pp": 0.004},
        **{"contract": "fixed", "fixed_price_pln_mwh": 600, "vat_recoverable": vat_recoverable},
        **{"export_contract": "net_billing", "export_price_series": "fixing_i"},
    }
    put_site(db, load / 1000, pv, prices, step=minutes, strategy="optimal", **house)
    found = solve(posed(db))
    assert found.objective_pln == approx(billed_pln(db, found.flow_mwh), abs=0.06)
    if minutes == 60:  # The plan does not make use of netting within the hour.
        assert found.objective_pln <= billed_pln(db, strategy="greedy", procent_arbitrazu=0) + 0.06


def test_a_derived_problem_is_the_one_that_sql_would_pose(db):
    put_site(db, *factory(2), strategy="optimal", **B23)
    derived = posed(db).with_contract(1.1).with_wear(50)
    derived = derived.with_battery(capacity_mwh=1, charge_mw=0.5, discharge_mw=0.5, aux_mw=0.01)
    derived = derived.with_generation(3 * derived.steps.generation_mwh)
    changes = {"contracted_power_mw": 1.1, "wear_cost_pln_mwh": 50, "emax": 1, "aux_mw": 0.01}
    scenarios.save(db, Scenario(), changes | {"moc_pv_pp": 3})
    read = posed(db)
    assert (derived.battery, derived.fees) == (read.battery, read.fees)
    for name, values in vars(read.steps).items():
        assert list(getattr(derived.steps, name)) == approx(list(values)), name


@pytest.mark.parametrize("strategy", ["price", "optimal"])
def test_night_export_is_a_limit_for_every_strategy(db, strategy):
    """Friday has a class and Saturday has none. Both have a high price at 05:00 and at 20:00."""
    prices = [2000 if hour % 24 in (5, 20) else 100 for hour in range(48)]
    given = {"strategy": strategy, "procent_arbitrazu": 0, "allow_night_export": False}
    put_site(db, [0.2] * 48, None, prices, "2024-01-12 00:00", **B23, **given)
    runs.run_scenario(db, Scenario())
    exported = columns(db, "latest_step")["grid_export_after_bess_mwh"]
    assert [exported[hour] > 0 for hour in (5, 20, 29, 44)] == [False, True, True, True]


def test_past_the_time_limit_the_plan_is_rough_and_its_bound_still_true(db):
    put_site(db, *factory(3), strategy="optimal", **B23)
    best, rough = solve(posed(db)), solve(replace(posed(db), time_limit_s=0))
    assert (best.hit_time_limit, rough.hit_time_limit) == (False, True)
    assert rough.bound_pln <= best.objective_pln <= rough.objective_pln
