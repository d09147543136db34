"""The dynamic programme: backward for the cost to go, and forward for a plan.

Import costs `peak_price` more in a capacity period's peak steps, and `other_price` more in its
other steps. That is how a class and its multiplier reach the steps.
"""

from typing import Any

import numpy as np

from app.planner import curves
from app.planner.compiled import kernel
from app.planner.curves import EPSILON, EPSILON_PLN, LOWER, MOST_POINTS, Curve
from app.planner.records import ANCHOR, ANCHORED, RELAXED, Array, Record, Records, Workspace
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
    """Write min over x of cost(x) + after(level + x) to `out`, for a convex stretch of each.

    The result is the segments of both, in the order of their slopes.
    """
    n, i = 0, max(0, i)  # numba then leaves out its test for a negative index
    for j in range(high, low, -1):
        x, y = cost.x[j], cost.y[j]
        width, rise = x - cost.x[j - 1], cost.y[j - 1] - y
        while True:
            level, level_pln = after.x[i], after.y[i]
            out.x[n], out.y[n] = level - x, level_pln + y
            n += 1
            if i == last or rise * (after.x[i + 1] - level) < (after.y[i + 1] - level_pln) * width:
                break
            i += 1
    x, y, out.n = cost.x[low], cost.y[low], n + last - i + 1
    for k in range(last - i + 1):
        out.x[n + k], out.y[n + k] = after.x[i + k] - x, after.y[i + k] + y


@kernel
def _merge_all(work: Workspace, after: Curve) -> None:
    """Merge any two curves into `work.whole`: the least over all pairs of convex stretches."""
    cost = work.cost
    low = work.whole.n = 0
    while low < cost.n - 1:
        high = curves.convex_until(cost, low)
        first = work.pieces.n = 0
        while first < after.n - 1:
            last = curves.convex_until(after, first)
            _merge(cost, low, high, after, first, last, work.piece)
            curves.take_envelope(work.pieces, work.piece, LOWER, work.spare)
            first = last
        curves.take_envelope(work.whole, work.pieces, LOWER, work.spare)
        low = high


@kernel
def _crop(curve: Curve, retention: float, out: Curve) -> None:
    """Write to `out` the curve as a function of the level before self-discharge, from 0 to 1."""
    first, last, stretch = curves.segment_at(curve, EPSILON), curve.n - 2, 1 / retention
    while last > first and curve.x[last] >= retention - EPSILON:
        last -= 1
    for n in range(last - first + 1):
        out.x[n], out.y[n] = curve.x[first + n] * stretch, curve.y[first + n]
    n = last - first + 1
    out.x[0], out.y[0] = 0.0, curves.on_segment(curve, first, 0.0)
    out.x[n], out.y[n] = 1.0, curves.on_segment(curve, last, retention)
    out.n = n + 1


@kernel
def backward(
    work: Workspace, steps: Records, end: Curve, peak_price: float, other_price: float
) -> None:
    """Fill `work.values`, from the cost `end` of the level that the last step leaves."""
    shape, cost, anchor = work.constants.shape, work.cost, work.plans[ANCHOR]
    curves.copy(end, work.values[len(steps)], 0.0)
    if shape == ANCHORED:
        level = work.brackets[0].level
        for t in range(len(steps)):
            level = kept_of(work.constants, steps[t], level) + anchor[t]
        curves.make_convex_around(work.values[len(steps)], level)
    for t in range(len(steps) - 1, -1, -1):
        slot, before, after = work.slots[t], work.values[t], work.values[t + 1]
        for reserve in range(slot.reserves):
            curves.add_shortfall(after, slot.reserve[reserve], slot.reserve_price[reserve])
        set_cost(steps[t], slot, peak_price, other_price, cost)
        if not cost.is_convex and shape == RELAXED:
            curves.make_hull(cost)
        elif not cost.is_convex and shape == ANCHORED:
            curves.make_convex_around(cost, anchor[t])
        before.is_convex = cost.is_convex and after.is_convex
        if before.is_convex:
            _merge(cost, 0, cost.n - 1, after, 0, after.n - 1, work.whole)
        else:
            _merge_all(work, after)
        _crop(work.whole, steps[t].retention, before)
        if not before.is_convex or before.n > MOST_POINTS:
            curves.simplify(before)


@kernel
def choose(cost: Curve, after: Curve, kept: float) -> float:
    """Return what to store for the least cost(stored) + after(kept + stored); on a tie, least."""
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
        elif total_pln > least_pln + EPSILON_PLN and cost.is_convex and after.is_convex:
            break
        i += level_ends <= reach
        j += cost_ends <= reach
    return best


@kernel
def forward(
    work: Workspace,
    steps: Records,
    level: float,
    peak_price: float,
    other_price: float,
    plan: Array,
) -> None:
    """Fill `plan` from a start level, after `backward` with the same prices."""
    constants, cost = work.constants, work.cost
    for t in range(len(steps)):
        set_cost(steps[t], work.slots[t], peak_price, other_price, cost)
        if not cost.is_convex and constants.shape == ANCHORED:
            curves.make_convex_around(cost, work.plans[ANCHOR, t])
        kept = kept_of(constants, steps[t], level)
        plan[t] = choose(cost, work.values[t + 1], kept)
        if steps[t].net > steps[t].import_limit:
            plan[t] = granted(constants, steps[t], kept, plan[t])
        level = kept + plan[t]


@kernel
def outcome(work: Workspace, steps: Records, level: float, end: Curve, plan: Array) -> Any:
    """Return a plan's cost without the capacity fee, and its period's peak and other import."""
    constants, total_pln, peak, other = work.constants, 0.0, work.meter.peak, work.meter.other
    for t in range(len(steps)):
        step, slot = steps[t], work.slots[t]
        kept = kept_of(constants, step, level)
        stored = min(max(plan[t], min(0.0, -kept)), 1 - kept)
        flow, level = flow_for(constants, stored), kept + stored
        total_pln += cost_pln(constants, step, flow)
        for reserve in range(slot.reserves):
            total_pln += slot.reserve_price[reserve] * max(0.0, slot.reserve[reserve] - level)
        if step.is_peak:
            peak += import_of(step, flow)
        elif step.period >= 0:
            other += import_of(step, flow)
    return total_pln + curves.value_at(end, level), peak, other
