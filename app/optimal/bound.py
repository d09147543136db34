"""A true lower bound on the cost where there are capacity classes.

Each month is relaxed on its own, buying its first charge and selling its last; by Lagrangian
duality the months add up to a bound whatever the prices. A month's duals cut it into days in the
same way, so whatever a search proves about one day raises the bound by just that much.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.optimal.model import Model, Setting, every_class
from app.optimal.problem import Floats, Problem, runs_of
from app.optimal.schedule import Report
from app.optimal.search import GOOD_ENOUGH_PLN_MWH, search
from app.optimal.tariff import stretches

MOST_SOLVES = 300  # for one search
MUCH_PLN_MWH = 60  # for each usable MWh


@dataclass(frozen=True)
class Relaxation:
    """The months' bound and their solution's prices."""

    bound_pln: float
    threshold_mwh: dict[int, float]  # by month: the tenth largest excess
    excess_pln_mwh: Floats  # by step
    start_pln_mwh: dict[int, float]  # by the first step of a stretch
    end_pln_mwh: dict[int, float]  # by the step after its last


def by_month(problem: Problem, worth: Floats, deadline: float, report: Report) -> Relaxation:
    """`worth` is that of a stored MWh before each step, and after the last."""
    months, bound_pln = runs_of(problem.steps.month), 0.0
    thresholds: dict[int, float] = {}
    starts: dict[int, float] = {}
    ends: dict[int, float] = {}
    excess_pln_mwh = np.zeros(len(problem.steps))
    border_pln_mwh = {0: 0.0, len(problem.steps): 0.0}
    border_pln_mwh |= {m.start: _worth_at(problem, m.start, worth, deadline) for m in months[1:]}
    for number, month in enumerate(months, 1):
        report(f"Bounding month {number} of {len(months)}")
        prices = border_pln_mwh[month.start], border_pln_mwh[month.stop]
        setting = Setting(every_class(problem), _start(problem, month), *prices, sinking_pln_mwh=0)
        model = Model(problem[month], setting, deadline)
        model.lp.solve()
        bound_pln += model.lp.objective
        thresholds |= {key: model.lp.values[column] for key, column in model.thresholds.items()}
        duals = model.lp.duals()
        excess_pln_mwh[month] = np.where(model.excess_row >= 0, duals[model.excess_row], 0)
        borders = [(month.start + step, duals[row]) for step, row in model.borders.items()]
        starts |= dict(borders[:-1])
        ends |= dict(borders[1:])
    return Relaxation(bound_pln, thresholds, excess_pln_mwh, starts, ends)


def raises_pln(
    problem: Problem, months: Relaxation, days: list[slice], lost_pln: list[float], deadline: float
) -> Iterator[float]:
    """What the days that lost most in being decided must cost more than they do relaxed.

    A day that lost much is searched together with its eve, and with the next day relaxed: alone,
    it would trade charge at midnight for a price that they cannot offer. No day is used twice.
    """
    lost_pln_mwh = np.divide(lost_pln, problem.battery.usable_mwh)
    month_of = {number: problem.steps.month[day.start] for number, day in enumerate(days)}
    for number in np.argsort(-lost_pln_mwh, kind="stable").tolist():
        if lost_pln_mwh[number] < 2 * GOOD_ENOUGH_PLN_MWH:
            return
        if (month := month_of.pop(number, None)) is None:
            continue
        taken = [number]
        if lost_pln_mwh[number] > MUCH_PLN_MWH:
            for beside in (number - 1, number + 1):
                if month_of.get(beside) == month:
                    taken.append(beside)
                    del month_of[beside]
        block = slice(days[min(taken)].start, days[max(taken)].stop)
        setting = Setting(
            every_class(problem),
            _start(problem, block),
            months.start_pln_mwh[block.start],
            months.end_pln_mwh[block.stop],
            excess_pln_mwh=months.excess_pln_mwh[block],
            sinking_pln_mwh=0,
        )
        decided = slice(0, days[number].stop - block.start)
        found = search(Model(problem[block], setting, deadline), MOST_SOLVES, decided)
        yield max(0, found.bound_pln - found.relaxed_pln)


def _worth_at(problem: Problem, border: int, worth: Floats, deadline: float) -> float:
    """A stored MWh at the turn of a month, with the classes of the days around it in view."""
    edges = [part.start for part, _ in stretches(problem)] + [len(problem.steps)]
    place = edges.index(border)
    around = slice(edges[max(0, place - 3)], edges[min(place + 3, len(edges) - 1)])
    setting = Setting(
        every_class(problem),
        _start(problem, around),
        worth[around.start],
        worth[around.stop],
        excess_pln_mwh=np.zeros(around.stop - around.start),
    )
    model = Model(problem[around], setting, deadline)
    model.lp.solve()
    return float(model.lp.duals()[model.borders[border - around.start]])


def _start(problem: Problem, part: slice) -> tuple[float, float]:
    initial_mwh = max(0, problem.battery.initial_mwh)
    return (0, problem.battery.usable_mwh) if part.start else (initial_mwh, initial_mwh)
