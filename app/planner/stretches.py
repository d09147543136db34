"""Consecutive stretches, known in advance: valued from the last, then planned from the first."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.planner import classes, curves, records
from app.planner.compiled import entry, kernel
from app.planner.curves import CURVE, Curves
from app.planner.problem import Floats
from app.planner.records import BEST, METER, RELAXED, Array, Desk, Record, Records
from app.planner.step import flow_for, granted, kept_of

START_LEVELS = 5
TURNS_AT_ONCE = 64  # Compiled code cannot be interrupted, so it returns this often.


@dataclass
class Clock:
    deadline: float = np.inf  # on the clock of time.monotonic
    has_run_out: bool = False


def planned(
    steps: Records, terms: Record, clock: Clock, before: Record = None, *, bound_only: bool = False
) -> tuple[Floats, float]:
    """The flows from the level `terms.initial`, and a lower bound on their cost.

    `before` is what the first capacity period has metered already. Once the time has run out, the
    rest is planned in the quickest way.
    """
    edges, start = records.stretch_edges(steps), max(0.0, terms["initial"])
    desk = records.new_desk(np.array([terms])[0], int(np.diff(edges).max()), START_LEVELS)
    flows, borders = np.zeros(len(steps)), np.zeros(len(edges), CURVE)
    before = np.zeros(1, METER)[0] if before is None else before
    turns, bound_pln = (len(edges) - 1) * (1 if bound_only else 2), 0.0
    for first in range(0, turns, TURNS_AT_ONCE):
        if time.monotonic() > clock.deadline:
            clock.has_run_out, desk.terms["shape"], desk.terms["repairs"] = True, RELAXED, 0
        last = min(first + TURNS_AT_ONCE, turns)
        bound_pln += _take_turns(desk, steps, edges, before, borders, flows, first, last)
    points = slice(borders[0]["n"])
    return flows, bound_pln + np.interp(start, borders[0]["x"][points], borders[0]["y"][points])


@kernel
def _open_meter(meter: Record, steps: Records, edges: Array, number: int, before: Record) -> None:
    classes.reset(meter)
    is_first = number == 0 or (number == 1 and steps[0].period < 0)
    if is_first and steps[edges[number]].period >= 0:
        classes.carry(before, meter)
    classes.count_steps(meter, steps[edges[number] : edges[number + 1]])


@entry
def _take_turns(
    desk: Desk,
    steps: Records,
    edges: Array,
    before: Record,
    borders: Curves,
    flows: Array,
    first: int,
    last: int,
) -> Any:
    """Each stretch has two turns. In the first, `borders` gets the cost to go before it.

    That is kept less the cost of starting empty, so that it stays precise over ten years; the sum
    of those costs is returned. In the second turn the stretch's flows are decided.
    """
    terms, count, empty_pln = desk.terms, len(edges) - 1, 0.0
    curves.set_flat(borders[count])
    for turn in range(first, last):
        number = count - 1 - turn if turn < count else turn - count
        part = steps[edges[number] : edges[number + 1]]
        _open_meter(desk.meter, steps, edges, number, before)
        if turn < count:
            classes.value(desk, part, borders[number + 1], borders[number])
            empty_pln += borders[number].y[0]
            curves.copy(borders[number], borders[number], -borders[number].y[0])
            continue
        classes.plan(desk, part, terms.initial, borders[number + 1])
        for t in range(len(part)):
            kept = kept_of(terms, part[t], terms.initial)
            stored = granted(terms, part[t], kept, desk.plans[BEST, t])
            flows[edges[number] + t], terms.initial = flow_for(terms, stored), kept + stored
    return empty_pln
