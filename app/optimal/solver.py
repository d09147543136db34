"""A problem's schedule."""

import time
from dataclasses import replace

import numpy as np

from app.optimal import day_ahead, foresight
from app.optimal.problem import Problem
from app.optimal.programme import OutOfTimeError
from app.optimal.schedule import Report, Schedule, silent
from etl.errors import InputError


def solve(problem: Problem, report: Report = silent) -> Schedule:
    """By the problem's own strategy, `optimal` or `day_ahead`."""
    started, battery = time.monotonic(), problem.battery
    unit_mwh = min(battery.usable_mwh, max(battery.charge_mw, battery.discharge_mw) * problem.dt_h)
    if unit_mwh == 0:
        return Schedule(np.zeros(len(problem.steps)))
    method = day_ahead if problem.strategy == "day_ahead" else foresight
    try:
        found: Schedule = method.solve(
            problem.in_units_of(unit_mwh), started + problem.time_limit_s, report
        )
    except OutOfTimeError:
        raise out_of_time(problem) from None
    return replace(
        found,
        flow_mwh=found.flow_mwh * unit_mwh,
        objective_pln=found.objective_pln and float(found.objective_pln * unit_mwh),
        bound_pln=found.bound_pln and float(found.bound_pln * unit_mwh),
        seconds=time.monotonic() - started,
    )


def out_of_time(problem: Problem) -> InputError:
    return InputError(
        f"The solver had no result within {problem.time_limit_s:g} s: raise solver_time_limit_s, "
        "or shorten the period with period_start and period_end."
    )
