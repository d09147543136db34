"""Consecutive stretches, all known in advance."""

from typing import Any

from app.planner import classes, curves
from app.planner.compiled import entry
from app.planner.curves import Curves
from app.planner.records import BEST, Array, Desk, Record, Records
from app.planner.step import flow_for, granted, kept_of


@entry
def plan_stretches(
    desk: Desk, steps: Records, edges: Array, before: Record, borders: Curves, flows: Array
) -> Any:
    """Fill `flows` from the level `terms.initial`, and return a lower bound on their cost.

    `before` is what the first capacity period has metered already. `borders` takes the cost to go
    at each edge. With no room in `flows`, only the bound is worked out.
    """
    terms, meter, count = desk.terms, desk.meter, len(edges) - 1
    level, bound_pln = terms.initial, 0.0
    first_period = steps[0].period if count == 1 or steps[0].period >= 0 else steps[edges[1]].period
    curves.set_flat(borders[count])
    for turn in range(2 * count if len(flows) else count):
        number = count - 1 - turn if turn < count else turn - count
        part = steps[edges[number] : edges[number + 1]]
        classes.reset(meter)
        if part[0].period == first_period:
            meter.peak, meter.peak_steps = before.peak, before.peak_steps
            meter.other, meter.other_steps = before.other, before.other_steps
        classes.count_steps(meter, part)
        if turn < count:
            classes.value(desk, part, borders[number + 1], borders[number])
            # Small numbers keep their precision over ten years.
            empty_pln = borders[number].y[0]
            curves.copy(borders[number], borders[number], -empty_pln)
            bound_pln += empty_pln
            continue
        classes.plan(desk, part, level, borders[number + 1])
        for t in range(len(part)):
            kept = kept_of(terms, part[t], level)
            stored = granted(terms, part[t], kept, desk.plans[BEST, t])
            flows[edges[number] + t], level = flow_for(terms, stored), kept + stored
    return bound_pln + curves.value_at(borders[0], max(0.0, terms.initial))
