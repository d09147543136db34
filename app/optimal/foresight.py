"""`optimal`: the whole period, known in advance.

Without capacity classes that is one programme. With them it is too hard for one search, so the
days are decided in turn: each looks a day ahead, and takes from the relaxed programmes what stored
energy is worth after that and which excess its month will pay for.
"""

from contextlib import suppress

import numpy as np

from app.optimal import bound
from app.optimal.days import Planner
from app.optimal.model import SINKING_PLN_MWH, Model, Option, Setting
from app.optimal.problem import Floats, Problem
from app.optimal.programme import OutOfTimeError
from app.optimal.schedule import Report, Schedule
from app.optimal.search import round_off
from app.optimal.tariff import cost_pln, stretches

GOOD_GAP = 0.0075  # of the saving; no time goes into proving a narrower one


def solve(problem: Problem, deadline: float, report: Report) -> Schedule:
    report("Solving the whole period")
    start_mwh = max(0, problem.battery.initial_mwh)
    cheapest = [Option(min(problem.fees.class_factors))]
    whole = Model(problem, Setting(lambda _: cheapest, (start_mwh, start_mwh)), deadline)
    whole.lp.solve()
    worth = -whole.lp.duals()[whole.balance]
    # A real battery may sink below its floor for nothing; the duals say what that is worth.
    bounds_pln = [whole.lp.objective - whole.leak_mwh() @ np.clip(worth, 0, SINKING_PLN_MWH)]
    flow_mwh, is_done = whole.flow_mwh(), False
    with suppress(OutOfTimeError):
        if problem.has_classes:
            worth = np.concatenate([[0], (worth * problem.steps.retention)[1:], [0]])
            _day_by_day(problem, worth, flow_mwh, bounds_pln, deadline, report)
        else:
            round_off(whole)
            flow_mwh = whole.flow_mwh()
        is_done = True
    flow_mwh, _ = problem.followed(flow_mwh, problem.battery.initial_mwh)
    bound_pln = max(bounds_pln) - _room_below_floor_pln(whole)
    return Schedule(flow_mwh, cost_pln(problem, flow_mwh), bound_pln, hit_time_limit=not is_done)


def _day_by_day(
    problem: Problem,
    worth: Floats,
    flow_mwh: Floats,
    bounds_pln: list[float],
    deadline: float,
    report: Report,
) -> None:
    """Improves `flow_mwh` and `bounds_pln` in place, so that the time limit loses nothing."""
    months = bound.by_month(problem, worth, deadline, report)
    bounds_pln.append(months.bound_pln)
    parts = [part for part, _ in stretches(problem)]
    planner, lost_pln = Planner(problem, months, flow_mwh, deadline), []
    for number, day in enumerate(parts):
        report(f"Planning, {number / len(parts):.0%} done")
        eve, morrow = parts[number - 1] if number else None, parts[min(number + 1, len(parts) - 1)]
        lost_pln.append(planner.decide(eve, day, morrow.stop))
    report("Narrowing the gap")
    found_pln = cost_pln(problem, flow_mwh)
    proof_pln = found_pln - GOOD_GAP * (cost_pln(problem, np.zeros_like(flow_mwh)) - found_pln)
    raises_pln = bound.raises_pln(problem, months, parts, lost_pln, deadline)
    while bounds_pln[-1] < proof_pln and (raised_pln := next(raises_pln, None)) is not None:
        bounds_pln.append(bounds_pln[-1] + raised_pln)


def _room_below_floor_pln(whole: Model) -> float:
    """The most that refilling a battery from below its floor can earn, at a negative price."""
    problem, steps = whole.problem, whole.problem.steps
    room_mwh = max(0, -problem.battery.initial_mwh) + whole.leak_mwh().sum()
    lowest = min(0, steps.import_price_pln_mwh.min(), steps.export_price_pln_mwh.min())
    return float(-lowest * problem.fees.vat_factor * room_mwh / problem.battery.eta_ch)
