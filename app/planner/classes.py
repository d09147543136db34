"""Planning a stretch of steps together with the choice of its capacity class.

A class is earned while peak import ≤ ratio × other import. A multiplier on that limit turns it
into two prices, and each sweep at those prices gives both a plan and a lower bound.
"""

import math
from typing import Any

import numpy as np

from app.planner import curves, sweeps
from app.planner.compiled import kernel
from app.planner.curves import LOWER, UPPER, Curve
from app.planner.records import (
    ANCHOR,
    ANCHORED,
    BEST,
    FAILING,
    PASSING,
    SECOND_ANCHOR,
    TRIAL,
    Record,
    Records,
    Workspace,
)
from app.planner.step import find_corners

MOST_SWEEPS = 12  # for one class and one start level
MOST_BRANCHES = 8


@kernel
def ratio_of(constants: Record, meter: Record, class_no: int) -> Any:
    """Return the most peak import that a class allows for each MWh of other import."""
    return (1 + constants.class_limit[class_no]) * meter.peak_steps / max(1.0, meter.other_steps)


@kernel
def capacity_fee_pln(constants: Record, meter: Record, peak: float, other: float) -> Any:
    """Return the period's fee in PLN, or its expected value where the import is a forecast."""
    price = constants.class_price[0]
    for class_no in range(constants.classes - 1):
        ratio = ratio_of(constants, meter, class_no)
        # The bill rounds delta to nine places.
        over = peak - ratio * other * (1 - 5e-10 / (1 + constants.class_limit[class_no]))
        missed = 1.0 if over >= 0 else 0.0
        if meter.standard_error > 0:
            missed = 1 / (1 + math.exp(min(50.0, -1.7 * over / meter.standard_error)))
        price += missed * (constants.class_price[class_no + 1] - constants.class_price[class_no])
    return price * peak


@kernel
def count_import(meter: Record, step: Record, imported: float) -> None:
    if step.is_peak:
        meter.peak += imported
    elif step.period >= 0:
        meter.other += imported


@kernel
def count_steps(meter: Record, steps: Records) -> None:
    for t in range(len(steps)):
        meter.peak_steps += steps[t].is_peak
        meter.other_steps += steps[t].period >= 0 and not steps[t].is_peak


@kernel
def reset(meter: Record) -> None:
    meter.peak = meter.other = meter.peak_steps = meter.other_steps = 0.0


@kernel
def carry(metered: Record, meter: Record) -> None:
    meter.peak, meter.peak_steps = metered.peak, metered.peak_steps
    meter.other, meter.other_steps = metered.other, metered.other_steps


@kernel
def _copy_plan(work: Workspace, count: int, source: int, target: int) -> None:
    for t in range(count):
        work.plans[target, t] = work.plans[source, t]


@kernel
def _try(work: Workspace, steps: Records, level: float, end: Curve, class_no: int) -> Any:
    """Return the trial plan's cost in a class, and by how much its peak import exceeds the limit.

    Keep this plan if it is the cheapest so far, priced in the class that it really earns.
    """
    constants, meter, search = work.constants, work.meter, work.search
    cost_pln, peak, other = sweeps.outcome(work, steps, level, end, work.plans[TRIAL])
    billed_pln = cost_pln + capacity_fee_pln(constants, meter, peak, other)
    if billed_pln < search.cost_pln:
        search.cost_pln, search.class_no, search.multiplier = billed_pln, class_no, search.trying
        _copy_plan(work, len(steps), TRIAL, BEST)
    over = -1.0
    if class_no < constants.classes - 1 and meter.peak_steps > 0:
        over = peak - ratio_of(constants, meter, class_no) * other + meter.margin + 1e-8 * peak
    return cost_pln + constants.class_price[class_no] * peak, over


@kernel
def _sweep(
    work: Workspace, steps: Records, end: Curve, class_no: int, multiplier: float, brackets: Records
) -> None:
    """Sweep with one multiplier, to raise the class's lower bound and narrow each bracket."""
    constants, meter = work.constants, work.meter
    peak_price = constants.class_price[class_no] + multiplier
    other_price = -multiplier * ratio_of(constants, meter, class_no)
    sweeps.backward(work, steps, end, peak_price, other_price)
    work.search.last_class_no, work.search.last = class_no, multiplier
    metered_pln = peak_price * meter.peak + other_price * meter.other + multiplier * meter.margin
    curves.copy(work.values[0], work.piece if multiplier > 0 else work.of_class, metered_pln)
    if multiplier > 0:
        curves.take_envelope(work.of_class, work.piece, UPPER, work.spare)
    work.search.trying = multiplier
    for place in range(len(brackets)):
        bracket = brackets[place]
        if bracket.is_done or not (
            bracket.failing_multiplier < multiplier < bracket.passing_multiplier
        ):
            continue
        sweeps.forward(work, steps, bracket.level, peak_price, other_price, work.plans[TRIAL])
        cost_pln, over = _try(work, steps, bracket.level, end, class_no)
        if over > 0:
            bracket.failing_multiplier = multiplier
            bracket.failing_pln, bracket.failing_over = cost_pln, over
        else:
            bracket.passing_multiplier = multiplier
            bracket.passing_pln, bracket.passing_over = cost_pln, over
        _copy_plan(work, len(steps), TRIAL, FAILING if over > 0 else PASSING)


@kernel
def _next_multiplier(work: Workspace, bracket: Record, to_beat_pln: float) -> Any:
    """Return the multiplier at which the bracket's two plans cost the same, or 0 to stop."""
    bound_pln = curves.value_at(work.of_class, bracket.level)
    if bracket.passing_multiplier == 0 or bound_pln >= to_beat_pln:
        return 0.0
    if bracket.passing_multiplier == np.inf:
        highest = work.search.highest
        if bracket.failing_multiplier >= highest:
            return 0.0
        return min(highest, work.search.guess if bracket.failing_multiplier == 0 else highest)
    crossing = (bracket.passing_pln - bracket.failing_pln) / (
        bracket.failing_over - bracket.passing_over
    )
    blend_pln = bracket.failing_pln + crossing * bracket.failing_over
    is_inside = bracket.failing_multiplier < crossing < bracket.passing_multiplier
    return crossing if is_inside and blend_pln > bound_pln + work.constants.tolerance_pln else 0.0


@kernel
def _search(
    work: Workspace, steps: Records, end: Curve, class_no: int, brackets: Records, to_beat: Curve
) -> None:
    """Find a class's multiplier for each start level, unless it costs more than `to_beat` there."""
    for place in range(len(brackets)):
        bracket = brackets[place]
        bracket.failing_multiplier, bracket.passing_multiplier = -1.0, np.inf
        bracket.is_done = False
    multiplier, place, sweeps_left = 0.0, 0, MOST_SWEEPS
    while place < len(brackets):
        _sweep(work, steps, end, class_no, multiplier, brackets)
        sweeps_left -= 1
        while place < len(brackets):
            bracket = brackets[place]
            to_beat_pln = curves.value_at(to_beat, bracket.level) if to_beat.n else np.inf
            multiplier = _next_multiplier(work, bracket, to_beat_pln)
            if multiplier > 0 and sweeps_left > 0:
                break
            bracket.is_done, place, sweeps_left = True, place + 1, MOST_SWEEPS


@kernel
def _blend(work: Workspace, steps: Records, end: Curve, class_no: int) -> None:
    """Try weighted means of the bracket's two plans, until one just meets the class's limit."""
    bracket, plans = work.brackets[0], work.plans
    low, low_over, high, high_over = 0.0, bracket.failing_over, 1.0, bracket.passing_over
    work.search.trying = bracket.passing_multiplier
    for attempt in range(12):
        share = low + (high - low) * low_over / (low_over - high_over)
        if attempt % 3 == 2:
            share = (low + high) / 2
        for t in range(len(steps)):
            plans[TRIAL, t] = plans[FAILING, t] + share * (plans[PASSING, t] - plans[FAILING, t])
        over = _try(work, steps, bracket.level, end, class_no)[1]
        if abs(over) < 1e-9 + work.meter.margin / 20:
            return
        if over > 0:
            low, low_over = share, over
        else:
            high, high_over = share, over


@kernel
def _plan_class(work: Workspace, steps: Records, end: Curve, class_no: int) -> bool:
    """Try the plans for one class, and return whether no later class can be better.

    Where costs are not convex, a mean of two plans may cost more than the bound. Then the search
    is repeated with costs made convex around each of the two.
    """
    constants, bracket, to_beat = work.constants, work.brackets[0], work.to_beat
    shape, bound_pln, is_last = constants.shape, 0.0, False
    for attempt in range(1 + constants.repairs):
        curves.set_flat(to_beat)
        to_beat.y[0] = to_beat.y[1] = min(1e300, work.search.cost_pln)
        _search(work, steps, end, class_no, work.brackets[:1], to_beat)
        is_bracketed = 0 < bracket.passing_multiplier < np.inf
        if is_bracketed:
            _blend(work, steps, end, class_no)
        if attempt == 0:
            bound_pln = curves.value_at(work.of_class, bracket.level)
            is_last = bracket.passing_multiplier == 0 or (
                bracket.failing_multiplier == 0 and not is_bracketed
            )
            if not is_bracketed:
                break
            _copy_plan(work, len(steps), PASSING, ANCHOR)
            _copy_plan(work, len(steps), FAILING, SECOND_ANCHOR)
        else:
            _copy_plan(work, len(steps), SECOND_ANCHOR if attempt == 1 else BEST, ANCHOR)
        if work.search.cost_pln < bound_pln + 10 * constants.tolerance_pln:
            break
        constants.shape = ANCHORED
    constants.shape = shape
    return is_last


@kernel
def _find_all_corners(work: Workspace, steps: Records) -> None:
    for t in range(len(steps)):
        find_corners(work.constants, steps[t], work.slots[t])


@kernel
def plan(work: Workspace, steps: Records, level: float, end: Curve) -> None:
    """Find the BEST plan from a level. `work.meter` must be that of the steps' period."""
    _find_all_corners(work, steps)
    work.brackets[0].level, work.search.cost_pln = level, np.inf
    for class_no in range(work.constants.classes):
        if _plan_class(work, steps, end, class_no):
            break


@kernel
def value(work: Workspace, steps: Records, end: Curve, out: Curve) -> None:
    """Write to `out` a lower bound on the cost to go before the steps, as a curve of the level.

    Each convex stretch of `end` gets multipliers of its own, which makes the bound much tighter.
    """
    _find_all_corners(work, steps)
    brackets = work.brackets[: len(work.brackets) if work.meter.peak_steps > 0 else 0]
    if len(brackets) == 0:
        sweeps.backward(work, steps, end, 0.0, 0.0)
        curves.copy(work.values[0], out, 0.0)
        return
    for place in range(len(brackets)):
        brackets[place].level = place / (len(brackets) - 1)
    first = out.n = 0
    is_branching = curves.convex_stretches(end) <= MOST_BRANCHES
    while first < end.n - 1:
        last = end.n - 1
        curves.copy(end, work.branch, 0.0)
        if is_branching:
            last = curves.convex_until(end, first)
            curves.make_convex_around(work.branch, (end.x[first] + end.x[last]) / 2)
        for class_no in range(work.constants.classes):
            _search(work, steps, work.branch, class_no, brackets, out)
            curves.take_envelope(out, work.of_class, LOWER, work.spare)
            if work.search.trying == 0:  # It needed no multiplier, so every later class costs more.
                break
        first = last
