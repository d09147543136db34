"""`day_ahead`: a new plan each day, from only what is known by then."""

import numpy as np

from app.planner import excess, records, stretches
from app.planner.pricing import follow
from app.planner.problem import (
    PLANNING_HOUR,
    DispatchProblem,
    Floats,
    Integers,
    StepArrays,
    runs_of,
)
from app.planner.records import LARGEST_EXCESSES, METER, Record, Records


def solve(problem: DispatchProblem, deadline: stretches.Deadline) -> Floats:
    """Return each step's flow in MWh."""
    unit_mwh, known = problem.battery.usable_mwh, problem.steps
    steps, constants = records.packed(problem, unit_mwh), records.constants_of(problem, unit_mwh)
    last_known_day = known.day + (known.local_hour >= PLANNING_HOUR)
    flows, imports = np.zeros(len(steps)), np.zeros(len(steps))
    for part in runs_of(last_known_day):
        now, count = part.start, part.stop - part.start
        stop = int(np.searchsorted(known.day, last_known_day[now], side="right"))
        ahead = steps[now:stop].copy()
        if problem.forecast == "persistence":
            ahead["net"] = guessed_net_load_mwh(known, now, stop) / unit_mwh
        _charge_excess(ahead, constants, known, imports[:now])
        before = _metered(known, imports[:now], ahead)
        wanted = stretches.planned(ahead, constants, deadline, before)[0][:count]
        if problem.forecast == "persistence":
            wanted = _corrected(steps["net"][part], ahead["net"][:count], wanted, constants)
        flows[part] = wanted
        constants["initial"] = follow(constants, steps[part], flows[part], imports[part])
    return flows * unit_mwh


def guessed_net_load_mwh(steps: StepArrays, now: int, stop: int) -> Floats:
    """Return the net load in MWh from `now` on, as forecast from the steps before `now`.

    Load is that of the same hour on the last day of the same kind, working or free; generation
    that of the last day. An hour that has never been seen is taken to have neither.
    """
    first = int(np.searchsorted(steps.day, steps.day[now] - 14))
    seen = steps[first:stop]
    time_of_day = seen.time_of_day
    last_day = _last_seen(time_of_day, now - first)
    like_day = _last_seen(time_of_day * 2 + seen.is_working_day, now - first)
    like_day = np.where(like_day >= 0, like_day, last_day)
    load_mwh = np.where(like_day >= 0, seen.load_mwh[like_day], 0)
    return load_mwh - np.where(last_day >= 0, seen.generation_mwh[last_day], 0)


def _last_seen(keys: Integers, now: int) -> Integers:
    """Return, for each key from `now` on, where it last stood before `now`, or -1."""
    last = np.full(keys.max() + 1, -1)
    np.maximum.at(last, keys[:now], np.arange(now))
    return last[keys[now:]]


def _metered(steps: StepArrays, imports: Floats, ahead: Records) -> Record:
    """Return what the first capacity period ahead has imported so far."""
    now, meter = len(imports), np.zeros(1, METER)[0]
    month = slice(int(np.searchsorted(steps.month, steps.month[now])), now)
    period = next(iter(ahead["period"][ahead["period"] >= 0]), -1)
    within = (steps.capacity_period[month] == period) & (period >= 0)
    for name, counts in (("peak", True), ("other", False)):
        chosen = within & (steps.is_capacity_peak[month] == counts)
        meter[name], meter[f"{name}_steps"] = imports[month][chosen].sum(), chosen.sum()
    return meter


def _charge_excess(ahead: Records, constants: Record, steps: StepArrays, imports: Floats) -> None:
    """Price the excesses ahead. One is free up to the month's tenth largest so far."""
    if not (ahead["net"] > constants["contracted"]).any():
        return
    excess_hours, now = excess.ExcessHours(ahead, constants), len(imports)
    start = int(np.searchsorted(steps.month, steps.month[now]))
    hours = np.flatnonzero(np.diff(steps.hour[start:now], prepend=-1))
    highest = np.sort(np.maximum.reduceat(imports[start:], hours))[::-1]
    excess_hours.remember(steps.month[now], highest[:LARGEST_EXCESSES])
    if excess_hours.exist:
        excess_hours.charge_above(excess_hours.settle()[0])


def _corrected(net: Floats, expected_net: Floats, planned: Floats, constants: Record) -> Floats:
    """Return the planned flows as a controller would correct them from the meter.

    It does not buy where it planned only to store surplus, does not sell where it planned only to
    cover load, and shaves an excess over the contracted power that it did not plan to pay for.
    """
    planned_need = expected_net + planned
    most = np.where(planned_need < 1e-7, np.maximum(0, -net), np.inf)
    least = np.where(planned_need > -1e-7, np.minimum(0, -net), -np.inf)
    ceiling = np.maximum(constants["contracted"], planned_need)
    return np.asarray(np.minimum(np.clip(planned, least, most), ceiling - net))
