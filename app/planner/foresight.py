"""`optimal`: the whole period, known in advance."""

import numpy as np

from app.optimal.problem import DispatchProblem, Floats
from app.planner import excess, records
from app.planner.curves import CURVE
from app.planner.records import EXACT, METER, RELAXED, Record, Records
from app.planner.stretches import plan_stretches

START_LEVELS = 5


def solve(problem: DispatchProblem, with_bound: bool) -> tuple[Floats, float | None]:
    """The flows in MWh, and a cost in PLN that no dispatch can go below."""
    unit_mwh = problem.battery.usable_mwh
    steps, terms = records.packed(problem, unit_mwh), records.terms_of(problem, unit_mwh)
    peaks = excess.Peaks(steps, terms)
    ceilings, prices = peaks.settle(without_classes)
    terms["shape"] = shape_for(problem)
    peaks.charge_above(ceilings)
    flows, bound_pln = planned(steps, terms)
    if not with_bound:
        return flows * unit_mwh, None
    if peaks.exist:
        peaks.charge_at(prices)
        bound_pln = planned(steps, terms, bound_only=True)[1]
    return flows * unit_mwh, bound_pln * unit_mwh - _room_below_floor_pln(problem)


def shape_for(problem: DispatchProblem) -> int:
    """Short steps under classes are many, and their convex hull is close to the truth."""
    return RELAXED if problem.has_classes and problem.dt_h < 0.5 else EXACT


def planned(
    steps: Records, terms: Record, before: Record = None, *, bound_only: bool = False
) -> tuple[Floats, float]:
    edges = records.stretch_edges(steps)
    desk = records.new_desk(terms, int(np.diff(edges).max()), START_LEVELS)
    flows, borders = np.zeros(0 if bound_only else len(steps)), np.zeros(len(edges), CURVE)
    before = np.zeros(1, METER)[0] if before is None else before
    return flows, plan_stretches(desk, steps, edges, before, borders, flows)


def without_classes(steps: Records, terms: Record) -> Floats:
    periods, is_peak = steps["period"].copy(), steps["is_peak"].copy()
    steps["period"], steps["is_peak"] = -1, False
    flows = planned(steps, terms)[0]
    steps["period"], steps["is_peak"] = periods, is_peak
    return flows


def _room_below_floor_pln(problem: DispatchProblem) -> float:
    """The most that refilling a battery from below its floor can earn, at a negative price.

    The sweeps let nothing leak from under the floor, which otherwise only lowers their cost.
    """
    battery, steps, fees = problem.battery, problem.steps, problem.fees
    room_mwh = max(0, -battery.initial_mwh) + battery.floor_mwh * (1 - steps.retention).sum()
    lowest = min(
        0,
        steps.import_price_pln_mwh.min() * fees.vat_factor,
        steps.export_price_pln_mwh.min() * fees.export_vat_factor,
    )
    return float(-lowest * room_mwh / battery.eta_ch)
