"""Consecutive stretches, known in advance: valued from the last, then planned from the first."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.planner import classes, curves, records
from app.planner.compiled import entry, kernel
from app.planner.curves import CURVE, Curves
from app.planner.problem import Floats
from app.planner.records import BEST, METER, RELAXED, Array, Record, Records, Workspace
from app.planner.step import flow_for, granted, kept_of

START_LEVELS = 5
PASSES_AT_ONCE = 64  # Compiled code cannot be interrupted, so it returns this often.


@dataclass
class Deadline:
    at: float = np.inf  # on the clock of time.monotonic
    has_passed: bool = False


def planned(
    steps: Records,
    constants: Record,
    deadline: Deadline,
    before: Record = None,
    *,
    bound_only: bool = False,
) -> tuple[Floats, float]:
    """Return the flows from the initial level, and a lower bound on their cost.

    `before` is what the first capacity period has metered already. Once the time has run out, the
    rest is planned in the quickest way.
    """
    edges, start = records.stretch_edges(steps), max(0.0, constants["initial"])
    work = records.new_workspace(np.array([constants])[0], int(np.diff(edges).max()), START_LEVELS)
    flows, edge_costs = np.zeros(len(steps)), np.zeros(len(edges), CURVE)
    before = np.zeros(1, METER)[0] if before is None else before
    passes, bound_pln = (len(edges) - 1) * (1 if bound_only else 2), 0.0
    for first in range(0, passes, PASSES_AT_ONCE):
        if time.monotonic() > deadline.at:
            deadline.has_passed = True
            work.constants["shape"], work.constants["repairs"] = RELAXED, 0
        last = min(first + PASSES_AT_ONCE, passes)
        bound_pln += _do_passes(work, steps, edges, before, edge_costs, flows, first, last)
    at_start, points = edge_costs[0], slice(edge_costs[0]["n"])
    return flows, bound_pln + np.interp(start, at_start["x"][points], at_start["y"][points])


@kernel
def _open_meter(meter: Record, steps: Records, edges: Array, number: int, before: Record) -> None:
    classes.reset(meter)
    is_first = number == 0 or (number == 1 and steps[0].period < 0)
    if is_first and steps[edges[number]].period >= 0:
        classes.carry(before, meter)
    classes.count_steps(meter, steps[edges[number] : edges[number + 1]])


@entry
def _do_passes(
    work: Workspace,
    steps: Records,
    edges: Array,
    before: Record,
    edge_costs: Curves,
    flows: Array,
    first: int,
    last: int,
) -> Any:
    """Do the passes from `first` to `last`, and return the summed cost of starting each empty.

    Each stretch has two passes. The backward one puts the cost to go before it into `edge_costs`,
    less the cost of starting empty, so that it stays precise over ten years. The forward one
    decides its flows.
    """
    constants, count, empty_pln = work.constants, len(edges) - 1, 0.0
    curves.set_flat(edge_costs[count])
    for pass_no in range(first, last):
        number = count - 1 - pass_no if pass_no < count else pass_no - count
        part = steps[edges[number] : edges[number + 1]]
        _open_meter(work.meter, steps, edges, number, before)
        if pass_no < count:
            classes.value(work, part, edge_costs[number + 1], edge_costs[number])
            empty_pln += edge_costs[number].y[0]
            curves.copy(edge_costs[number], edge_costs[number], -edge_costs[number].y[0])
            continue
        classes.plan(work, part, constants.initial, edge_costs[number + 1])
        for t in range(len(part)):
            kept = kept_of(constants, part[t], constants.initial)
            stored = granted(constants, part[t], kept, work.plans[BEST, t])
            flows[edges[number] + t], constants.initial = flow_for(constants, stored), kept + stored
    return empty_pln
