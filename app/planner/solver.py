"""From a problem to its schedule, by any of the planned strategies."""

import time
from dataclasses import replace

import numpy as np

from app.planner.problem import DispatchProblem
from app.planner.schedule import Report, Schedule, silent


def solve(
    problem: DispatchProblem, report: Report = silent, *, with_bound: bool = True
) -> Schedule:
    """Return the schedule by the problem's own strategy: `optimal`, `day_ahead` or `mpc`."""
    battery = problem.battery
    free_mw = max(battery.free_charge_mw, battery.free_discharge_mw)
    if battery.usable_mwh == 0 or (battery.reserve_mw and free_mw < 1e-9 * battery.reserve_mw):
        return Schedule(np.zeros(len(problem.steps)))
    from app.planner import compiled, day_ahead, foresight, mpc, stretches

    started = time.monotonic()
    deadline = stretches.Deadline(started + problem.time_limit_s)
    report("Planning")
    with compiled.announcing(report):
        if problem.strategy == "mpc":
            flow_mwh, reasons = mpc.solve(problem)
            found = Schedule(flow_mwh, reasons=reasons)
        elif problem.strategy == "day_ahead":
            found = Schedule(day_ahead.solve(problem, deadline))
        else:
            found = foresight.solve(problem, deadline, with_bound)
    return replace(found, hit_time_limit=deadline.has_passed, seconds=time.monotonic() - started)
