"""The planner against a mixed-integer programme that shares no code with it."""

from collections import defaultdict

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from app.planner.pricing import price
from app.planner.solver import solve
from tests.planner.sites import site

BIG = 3  # MWh; more than any step moves


class Programme:
    def __init__(self):
        self.columns, self.rows = [], []

    def column(self, cost=0, most=np.inf, whole=False):
        self.columns.append((cost, most, whole))
        return len(self.columns) - 1

    def row(self, terms, least=-np.inf, most=np.inf):
        self.rows.append((terms, least, most))

    def either(self, these, those):
        """Only one of two sums may be above zero."""
        side = self.column(most=1, whole=True)
        self.row({**dict.fromkeys(these, 1), side: -BIG}, most=0)
        self.row({**dict.fromkeys(those, 1), side: BIG}, most=BIG)

    def least(self):
        matrix = dok_array((len(self.rows), len(self.columns)))
        for number, (terms, *_) in enumerate(self.rows):
            for column, factor in terms.items():
                matrix[number, column] = factor
        cost, most, whole = np.array(self.columns, float).T
        limits = LinearConstraint(matrix, *zip(*(row[1:] for row in self.rows), strict=True))
        return milp(
            cost,
            constraints=limits,
            bounds=Bounds(0, most),
            integrality=whole,
            options={"mip_rel_gap": 1e-7},
        ).fun


def add_steps(lp, problem):
    """Returns the column of each step's import."""
    s, battery, fees, dt_h = problem.steps, problem.battery, problem.fees, problem.dt_h
    level, imports = lp.column(), []
    lp.row({level: 1}, battery.initial_mwh, battery.initial_mwh)
    for t, net in enumerate(s.net_load_mwh):
        room = max(-net, 0) + max(0, s.charging_import_limit_mwh[t] - max(net, 0))
        outlet = max(net, 0) + max(0, s.battery_export_limit_mwh[t] - max(-net, 0))
        charge = lp.column(0, min(battery.charge_mw * dt_h, room))
        discharge = lp.column(fees.wear_pln_mwh, min(battery.discharge_mw * dt_h, outlet))
        bought = lp.column(s.import_price_pln_mwh[t] * fees.vat_factor, s.import_limit_mwh[t])
        sold = lp.column(-s.export_price_pln_mwh[t] * fees.vat_factor, s.export_limit_mwh[t])
        lacking = lp.column(fees.unserved_pln_mwh, max(0, net - s.import_limit_mwh[t]))
        spilled = lp.column(0, max(0, -net - s.export_limit_mwh[t]))
        lp.row({bought: 1, lacking: 1, discharge: 1, sold: -1, spilled: -1, charge: -1}, net, net)
        lp.either([charge], [discharge])
        lp.either([bought, lacking], [sold, spilled])
        for rest, flow, limit in (
            (lacking, bought, s.import_limit_mwh[t]),
            (spilled, sold, s.export_limit_mwh[t]),
        ):
            if lp.columns[rest][1] > 0:  # only once the connection is full
                unused = lp.column()
                lp.row({flow: 1, unused: 1}, limit, limit)
                lp.either([rest], [unused])
        before, level = level, lp.column(0, battery.usable_mwh)
        moves = {charge: battery.eta_ch, discharge: -1 / battery.eta_dis}
        lp.row({before: s.retention[t], level: -1, **moves}, 0, 0)
        imports.append(bought)
    return np.array(imports)


def add_fees(lp, problem, imports):
    s, fees = problem.steps, problem.fees
    rate = fees.excess_pln_mw * fees.vat_factor / problem.dt_h
    tenth, hours = lp.column(10 * rate), defaultdict(lambda: lp.column(rate))
    for hour, bought in zip(s.hour, imports, strict=True):
        lp.row({bought: 1, tenth: -1, hours[hour]: -1}, most=problem.contracted_mwh)
    for period in set(s.capacity_period) - {-1}:
        peak = imports[(s.capacity_period == period) & s.is_capacity_peak]
        other = imports[(s.capacity_period == period) & ~s.is_capacity_peak]
        fee, big = lp.column(fees.capacity_pln_mwh * fees.vat_factor), 40
        lp.row({**dict.fromkeys(peak, fees.class_factors[0]), fee: -1}, most=0)
        for limit, factor in zip(fees.class_limits, fees.class_factors[1:], strict=True):
            missed, ratio = lp.column(most=1, whole=True), (1 + limit) * len(peak) / len(other)
            lp.row({**dict.fromkeys(peak, 1), **dict.fromkeys(other, -ratio), missed: -big}, most=0)
            lp.row({**dict.fromkeys(peak, factor), fee: -1, missed: big}, most=big)


def least_cost_pln(problem):
    lp = Programme()
    add_fees(lp, problem, add_steps(lp, problem))
    return lp.least()


@pytest.mark.parametrize(
    ("seed", "days", "minutes", "classes"),
    [
        *((seed, 2, 60, False) for seed in range(8)),
        *((seed, 1, 60, True) for seed in range(10, 22)),
        *((seed, 2, 60, True) for seed in range(30, 33)),
    ],
)
def test_the_optimum_lies_between_the_bound_and_the_plan(seed, days, minutes, classes):
    problem = site(seed, days, minutes, classes=classes)
    found, least_pln = solve(problem), least_cost_pln(problem)
    assert found.bound_pln <= least_pln + 0.05
    assert least_pln <= found.objective_pln + 0.05
    assert found.objective_pln <= least_pln + 0.02 * (price(problem).cost_pln - least_pln) + 0.05


@pytest.mark.parametrize("seed", range(40, 44))
def test_step_costs_alone_are_planned_exactly(seed):
    problem = site(seed, classes=False).with_contract(None)
    found = solve(problem)
    assert [found.bound_pln, found.objective_pln] == approx([least_cost_pln(problem)] * 2, abs=0.05)


def test_an_hours_excess_is_that_of_its_highest_quarter():
    problem = site(1, 1, 15, classes=False, plain=True)[28:76].with_contract(0.8)
    found, least_pln = solve(problem), least_cost_pln(problem)
    saving_pln = price(problem).cost_pln - least_pln
    assert price(problem, found.flow_mwh).excess_power_pln > 0
    assert least_pln - 0.02 * saving_pln <= found.bound_pln <= least_pln + 0.05
    assert found.objective_pln <= least_pln + 0.01 * saving_pln
