"""The dynamic programme: backward for the cost to go, and forward for a plan.

Import costs `peak_price` more in a capacity period's peak steps, and `other_price` more in its
other steps. That is how a class and its multiplier reach the steps.
"""

from typing import Any

import numpy as np

from app.planner import curves
from app.planner.compiled import kernel
from app.planner.curves import DUST, DUST_PLN, LOWER, MOST_POINTS, Curve
from app.planner.records import ANCHOR, ANCHORED, RELAXED, Array, Desk, Record, Records
from app.planner.step import cost_pln, flow_for, granted, import_of, kept_of


@kernel
def set_cost(step: Record, slot: Record, peak_price: float, other_price: float, out: Curve) -> None:
    price = peak_price if step.is_peak else other_price if step.period >= 0 else 0.0
    out.n = slot.corners
    for corner in range(slot.corners):
        out.x[corner] = slot.stored[corner]
        out.y[corner] = slot.cost[corner] + price * slot.imported[corner]
    out.is_convex = curves.convex_until(out, 0) == out.n - 1


@kernel
def _merge(cost: Curve, low: int, high: int, after: Curve, i: int, last: int, out: Curve) -> None:
    """min over x of cost(x) + after(level + x), for a convex stretch of each: slopes in order."""
    j, n = high, 0
    while True:
        out.x[n], out.y[n] = after.x[i] - cost.x[j], after.y[i] + cost.y[j]
        n += 1
        if j > low and (
            i == last
            or (cost.y[j - 1] - cost.y[j]) * (after.x[i + 1] - after.x[i])
            < (after.y[i + 1] - after.y[i]) * (cost.x[j] - cost.x[j - 1])
        ):
            j -= 1
        elif i < last:
            i += 1
        else:
            break
    out.n = n


@kernel
def _merge_all(desk: Desk, after: Curve) -> None:
    """The same for any two curves, into `desk.whole`: the least over their convex stretches."""
    cost = desk.cost
    low = desk.whole.n = 0
    while low < cost.n - 1:
        high = curves.convex_until(cost, low)
        first = desk.pieces.n = 0
        while first < after.n - 1:
            last = curves.convex_until(after, first)
            _merge(cost, low, high, after, first, last, desk.piece)
            curves.envelop(desk.pieces, desk.piece, LOWER, desk.spare)
            first = last
        curves.envelop(desk.whole, desk.pieces, LOWER, desk.spare)
        low = high


@kernel
def _crop(curve: Curve, retention: float, out: Curve) -> None:
    """From a function of the level after self-discharge to one of the level before, 0 to 1."""
    i, n, stretch = curves.segment_at(curve, DUST), 1, 1 / retention
    out.x[0], out.y[0] = 0.0, curves.on_segment(curve, i, 0.0)
    while i < curve.n - 2 and curve.x[i + 1] < retention - DUST:
        i += 1
        out.x[n], out.y[n] = curve.x[i] * stretch, curve.y[i]
        n += 1
    out.x[n], out.y[n] = 1.0, curves.on_segment(curve, i, retention)
    out.n = n + 1


@kernel
def backward(desk: Desk, steps: Records, end: Curve, peak_price: float, other_price: float) -> None:
    """Fill `desk.values`, from the cost `end` of the level that the last step leaves."""
    shape, cost, anchor = desk.terms.shape, desk.cost, desk.plans[ANCHOR]
    curves.copy(end, desk.values[len(steps)], 0.0)
    if shape == ANCHORED:
        level = desk.brackets[0].level
        for t in range(len(steps)):
            level = kept_of(desk.terms, steps[t], level) + anchor[t]
        curves.make_convex_around(desk.values[len(steps)], level)
    for t in range(len(steps) - 1, -1, -1):
        slot, before, after = desk.slots[t], desk.values[t], desk.values[t + 1]
        for reserve in range(slot.reserves):
            curves.add_shortfall(after, slot.reserve[reserve], slot.reserve_price[reserve])
        set_cost(steps[t], slot, peak_price, other_price, cost)
        if not cost.is_convex and shape == RELAXED:
            curves.make_hull(cost)
        elif not cost.is_convex and shape == ANCHORED:
            curves.make_convex_around(cost, anchor[t])
        before.is_convex = cost.is_convex and after.is_convex
        if before.is_convex:
            _merge(cost, 0, cost.n - 1, after, 0, after.n - 1, desk.whole)
        else:
            _merge_all(desk, after)
        _crop(desk.whole, steps[t].retention, before)
        if not before.is_convex or before.n > MOST_POINTS:
            curves.tidy(before)


@kernel
def choose(cost: Curve, after: Curve, kept: float) -> float:
    """What to store so that cost(stored) + after(kept + stored) is least; on a tie, the least."""
    stored, most = max(cost.x[0], min(0.0, -kept)), min(cost.x[cost.n - 1], 1 - kept)
    i, j = curves.segment_at(after, kept + stored), curves.segment_at(cost, stored)
    best, total_pln, least_pln = stored, 0.0, 0.0
    while stored < most:
        level_ends = after.x[i + 1] - kept if i < after.n - 2 else np.inf
        cost_ends = cost.x[j + 1] if j < cost.n - 2 else np.inf
        reach = min(level_ends, cost_ends, most)
        total_pln += (curves.slope(after, i) + curves.slope(cost, j)) * (reach - stored)
        total_pln += 1e-6 * (abs(reach) - abs(stored))
        stored = reach
        if total_pln < least_pln:
            best, least_pln = stored, total_pln
        elif total_pln > least_pln + DUST_PLN and cost.is_convex and after.is_convex:
            break
        i += level_ends <= reach
        j += cost_ends <= reach
    return best


@kernel
def forward(
    desk: Desk, steps: Records, level: float, peak_price: float, other_price: float, plan: Array
) -> None:
    """The plan from a level, after `backward` with the same prices."""
    terms, cost = desk.terms, desk.cost
    for t in range(len(steps)):
        set_cost(steps[t], desk.slots[t], peak_price, other_price, cost)
        if not cost.is_convex and terms.shape == ANCHORED:
            curves.make_convex_around(cost, desk.plans[ANCHOR, t])
        kept = kept_of(terms, steps[t], level)
        plan[t] = choose(cost, desk.values[t + 1], kept)
        if steps[t].net > steps[t].import_limit:
            plan[t] = granted(terms, steps[t], kept, plan[t])
        level = kept + plan[t]


@kernel
def outcome(desk: Desk, steps: Records, level: float, end: Curve, plan: Array) -> Any:
    """A plan's cost without the capacity fee, and its period's peak and other import."""
    terms, total_pln, peak, other = desk.terms, 0.0, desk.meter.peak, desk.meter.other
    for t in range(len(steps)):
        step, slot = steps[t], desk.slots[t]
        kept = kept_of(terms, step, level)
        stored = min(max(plan[t], min(0.0, -kept)), 1 - kept)
        flow, level = flow_for(terms, stored), kept + stored
        total_pln += cost_pln(terms, step, flow)
        for reserve in range(slot.reserves):
            total_pln += slot.reserve_price[reserve] * max(0.0, slot.reserve[reserve] - level)
        if step.is_peak:
            peak += import_of(step, flow)
        elif step.period >= 0:
            other += import_of(step, flow)
    return total_pln + curves.value_at(end, level), peak, other
