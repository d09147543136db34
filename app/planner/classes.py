"""A stretch of steps with the choice of its capacity class.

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
    MEETING,
    MISSING,
    SECOND_ANCHOR,
    TRIAL,
    Desk,
    Record,
    Records,
)
from app.planner.step import find_corners

MOST_SWEEPS = 12  # for one class and one start level
MOST_BRANCHES = 8


@kernel
def ratio_of(terms: Record, meter: Record, class_no: int) -> Any:
    return (1 + terms.class_limit[class_no]) * meter.peak_steps / max(1.0, meter.other_steps)


@kernel
def capacity_fee_pln(terms: Record, meter: Record, peak: float, other: float) -> Any:
    """The period's fee. Where its import is in doubt, the fee to expect."""
    price = terms.class_price[0]
    for class_no in range(terms.classes - 1):
        ratio = ratio_of(terms, meter, class_no)
        # The bill rounds delta to nine places.
        over = peak - ratio * other * (1 - 5e-10 / (1 + terms.class_limit[class_no]))
        missed = 1.0 if over >= 0 else 0.0
        if meter.doubt > 0:
            missed = 1 / (1 + math.exp(min(50.0, -1.7 * over / meter.doubt)))
        price += missed * (terms.class_price[class_no + 1] - terms.class_price[class_no])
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
def _copy_plan(desk: Desk, count: int, source: int, target: int) -> None:
    for t in range(count):
        desk.plans[target, t] = desk.plans[source, t]


@kernel
def _try(desk: Desk, steps: Records, level: float, end: Curve, class_no: int) -> Any:
    """The trial plan's cost in a class, and its peak import over the class's limit.

    It becomes the best plan if it is that with the class that it really earns.
    """
    terms, meter, found = desk.terms, desk.meter, desk.found
    cost_pln, peak, other = sweeps.outcome(desk, steps, level, end, desk.plans[TRIAL])
    billed_pln = cost_pln + capacity_fee_pln(terms, meter, peak, other)
    if billed_pln < found.cost_pln:
        found.cost_pln, found.class_no, found.multiplier = billed_pln, class_no, found.trying
        _copy_plan(desk, len(steps), TRIAL, BEST)
    over = -1.0
    if class_no < terms.classes - 1 and meter.peak_steps > 0:
        over = peak - ratio_of(terms, meter, class_no) * other + meter.margin + 1e-8 * peak
    return cost_pln + terms.class_price[class_no] * peak, over


@kernel
def _sweep(
    desk: Desk, steps: Records, end: Curve, class_no: int, multiplier: float, brackets: Records
) -> None:
    """Raise the class's bound by one multiplier, and narrow each start level's bracket."""
    terms, meter = desk.terms, desk.meter
    peak_price = terms.class_price[class_no] + multiplier
    other_price = -multiplier * ratio_of(terms, meter, class_no)
    sweeps.backward(desk, steps, end, peak_price, other_price)
    metered_pln = peak_price * meter.peak + other_price * meter.other + multiplier * meter.margin
    curves.copy(desk.values[0], desk.piece if multiplier > 0 else desk.of_class, metered_pln)
    if multiplier > 0:
        curves.envelop(desk.of_class, desk.piece, UPPER, desk.spare)
    desk.found.trying = multiplier
    for place in range(len(brackets)):
        bracket = brackets[place]
        if bracket.is_done or not (
            bracket.missing_multiplier < multiplier < bracket.meeting_multiplier
        ):
            continue
        sweeps.forward(desk, steps, bracket.level, peak_price, other_price, desk.plans[TRIAL])
        cost_pln, over = _try(desk, steps, bracket.level, end, class_no)
        if over > 0:
            bracket.missing_multiplier = multiplier
            bracket.missing_pln, bracket.missing_over = cost_pln, over
        else:
            bracket.meeting_multiplier = multiplier
            bracket.meeting_pln, bracket.meeting_over = cost_pln, over
        _copy_plan(desk, len(steps), TRIAL, MISSING if over > 0 else MEETING)


@kernel
def _next_multiplier(desk: Desk, bracket: Record, rival_pln: float) -> Any:
    """Where the two plans cost the same; 0 if there is no more to learn about this level."""
    bound_pln = curves.value_at(desk.of_class, bracket.level)
    if bracket.meeting_multiplier == 0 or bound_pln >= rival_pln:
        return 0.0
    if bracket.meeting_multiplier == np.inf:
        highest = desk.found.highest
        if bracket.missing_multiplier >= highest:
            return 0.0
        return min(highest, desk.found.guess if bracket.missing_multiplier == 0 else highest)
    crossing = (bracket.meeting_pln - bracket.missing_pln) / (
        bracket.missing_over - bracket.meeting_over
    )
    blend_pln = bracket.missing_pln + crossing * bracket.missing_over
    is_inside = bracket.missing_multiplier < crossing < bracket.meeting_multiplier
    return crossing if is_inside and blend_pln > bound_pln + desk.terms.tolerance_pln else 0.0


@kernel
def _search(
    desk: Desk, steps: Records, end: Curve, class_no: int, brackets: Records, rival: Curve
) -> None:
    """Find a class's multiplier for each start level, unless it costs more than `rival` there."""
    for place in range(len(brackets)):
        bracket = brackets[place]
        bracket.missing_multiplier, bracket.meeting_multiplier = -1.0, np.inf
        bracket.is_done = False
    multiplier, place, sweeps_left = 0.0, 0, MOST_SWEEPS
    while place < len(brackets):
        _sweep(desk, steps, end, class_no, multiplier, brackets)
        sweeps_left -= 1
        while place < len(brackets):
            bracket = brackets[place]
            rival_pln = curves.value_at(rival, bracket.level) if rival.n else np.inf
            multiplier = _next_multiplier(desk, bracket, rival_pln)
            if multiplier > 0 and sweeps_left > 0:
                break
            bracket.is_done, place, sweeps_left = True, place + 1, MOST_SWEEPS


@kernel
def _blend(desk: Desk, steps: Records, end: Curve, class_no: int) -> None:
    """Try the mean of the bracket's two plans that just meets the limit, as the meter counts it."""
    bracket, plans = desk.brackets[0], desk.plans
    low, low_over, high, high_over = 0.0, bracket.missing_over, 1.0, bracket.meeting_over
    desk.found.trying = bracket.meeting_multiplier
    for attempt in range(12):
        share = low + (high - low) * low_over / (low_over - high_over)
        if attempt % 3 == 2:
            share = (low + high) / 2
        for t in range(len(steps)):
            plans[TRIAL, t] = plans[MISSING, t] + share * (plans[MEETING, t] - plans[MISSING, t])
        over = _try(desk, steps, bracket.level, end, class_no)[1]
        if abs(over) < 1e-9 + desk.meter.margin / 20:
            return
        if over > 0:
            low, low_over = share, over
        else:
            high, high_over = share, over


@kernel
def _plan_class(desk: Desk, steps: Records, end: Curve, class_no: int) -> bool:
    """Try the plans for one class. True if no later class can be better.

    Where costs are not convex, a mean of two plans may cost more than the bound. Then the search
    is repeated with costs made convex around each of the two.
    """
    terms, bracket, rival, shape = desk.terms, desk.brackets[0], desk.rival, desk.terms.shape
    bound_pln, is_last = 0.0, False
    for attempt in range(1 + terms.repairs):
        curves.set_flat(rival)
        rival.y[0] = rival.y[1] = min(1e300, desk.found.cost_pln)
        _search(desk, steps, end, class_no, desk.brackets[:1], rival)
        is_bracketed = 0 < bracket.meeting_multiplier < np.inf
        if is_bracketed:
            _blend(desk, steps, end, class_no)
        if attempt == 0:
            bound_pln = curves.value_at(desk.of_class, bracket.level)
            is_last = bracket.meeting_multiplier == 0 or (
                bracket.missing_multiplier == 0 and not is_bracketed
            )
            if not is_bracketed:
                break
            _copy_plan(desk, len(steps), MEETING, ANCHOR)
            _copy_plan(desk, len(steps), MISSING, SECOND_ANCHOR)
        else:
            _copy_plan(desk, len(steps), SECOND_ANCHOR if attempt == 1 else BEST, ANCHOR)
        if desk.found.cost_pln < bound_pln + 10 * terms.tolerance_pln:
            break
        terms.shape = ANCHORED
    terms.shape = shape
    return is_last


@kernel
def lay_out(desk: Desk, steps: Records) -> None:
    for t in range(len(steps)):
        find_corners(desk.terms, steps[t], desk.slots[t])


@kernel
def plan(desk: Desk, steps: Records, level: float, end: Curve) -> None:
    """Find the BEST plan from a level. `desk.meter` must be that of the steps' period."""
    lay_out(desk, steps)
    desk.brackets[0].level, desk.found.cost_pln = level, np.inf
    for class_no in range(desk.terms.classes):
        if _plan_class(desk, steps, end, class_no):
            break


@kernel
def value(desk: Desk, steps: Records, end: Curve, out: Curve) -> None:
    """A lower bound on the cost to go before the steps, as a curve of the level.

    Each convex stretch of `end` gets multipliers of its own, which makes the bound much tighter.
    """
    lay_out(desk, steps)
    brackets = desk.brackets[: len(desk.brackets) if desk.meter.peak_steps > 0 else 0]
    if len(brackets) == 0:
        sweeps.backward(desk, steps, end, 0.0, 0.0)
        curves.copy(desk.values[0], out, 0.0)
        return
    for place in range(len(brackets)):
        brackets[place].level = place / (len(brackets) - 1)
    first = out.n = 0
    is_branching = curves.convex_stretches(end) <= MOST_BRANCHES
    while first < end.n - 1:
        last = end.n - 1
        curves.copy(end, desk.branch, 0.0)
        if is_branching:
            last = curves.convex_until(end, first)
            curves.make_convex_around(desk.branch, (end.x[first] + end.x[last]) / 2)
        for class_no in range(desk.terms.classes):
            _search(desk, steps, desk.branch, class_no, brackets, out)
            curves.envelop(out, desk.of_class, LOWER, desk.spare)
            if desk.found.trying == 0:  # It needed no multiplier, so every later class costs more.
                break
        first = last
