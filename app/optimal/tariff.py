"""The two fees that tie steps together: the capacity fee's classes and the excess-power fee."""

from dataclasses import dataclass, field

import numpy as np

from app.optimal.problem import Floats, Integers, Problem, Steps, runs_of

LARGEST_EXCESSES = 10


@dataclass(frozen=True)
class Metered:
    """What a capacity period has imported so far, and in how many steps."""

    peak_mwh: float = 0
    other_mwh: float = 0
    peak_steps: int = 0
    other_steps: int = 0

    def plus(self, steps: Steps, import_mwh: Floats) -> "Metered":
        peak = steps.is_capacity_peak
        other = (steps.capacity_period >= 0) & ~peak
        return Metered(
            self.peak_mwh + import_mwh[peak].sum(),
            self.other_mwh + import_mwh[other].sum(),
            self.peak_steps + int(peak.sum()),
            self.other_steps + int(other.sum()),
        )

    def class_no(self, limits: list[float]) -> int:
        """From 0, the cheapest."""
        if not self.peak_steps or self.other_mwh <= 1e-12:
            return len(limits)
        delta = (self.peak_mwh / self.peak_steps) / (self.other_mwh / self.other_steps) - 1
        return int(np.searchsorted(limits, round(delta, 9), side="right"))


@dataclass
class History:
    """What the meter has seen before a plan begins."""

    periods: dict[int, Metered] = field(default_factory=dict)
    excesses_mwh: dict[int, list[float]] = field(default_factory=dict)  # the largest, by month

    def record(self, problem: Problem, flow_mwh: Floats) -> None:
        steps, import_mwh = problem.steps, problem.import_mwh(flow_mwh)
        for part in runs_of(steps.capacity_period):
            period = int(steps.capacity_period[part.start])
            before = self.periods.get(period, Metered())
            self.periods[period] = before.plus(steps[part], import_mwh[part])
        for hour in np.unique(steps.hour[import_mwh > problem.contracted_mwh]):
            within = steps.hour == hour
            largest = self.excesses_mwh.setdefault(int(steps.month[within][0]), [])
            largest.append(import_mwh[within].max() - problem.contracted_mwh)
            largest.sort(reverse=True)
            del largest[LARGEST_EXCESSES:]


def cost_pln(problem: Problem, flow_mwh: Floats) -> float:
    """The solver's objective for flows that a battery can follow."""
    history, fees = History(), problem.fees
    history.record(problem, flow_mwh)
    classed_mwh = sum(
        metered.peak_mwh * fees.class_factors[metered.class_no(fees.class_limits)]
        for metered in history.periods.values()
    )
    excess_mw = sum(map(sum, history.excesses_mwh.values())) / problem.dt_h
    fees_pln = classed_mwh * fees.capacity_pln_mwh + excess_mw * fees.excess_pln_mw
    return float(problem.step_cost_pln(flow_mwh).sum() + fees_pln * fees.vat_factor)


def stretches(problem: Problem) -> list[tuple[slice, int]]:
    """Consecutive parts, each a capacity period with the free days inside it, or -1 for none.

    Where there are classes, no part crosses into another month.
    """
    periods = problem.steps.capacity_period
    spanned: Integers = periods.copy()
    for period in np.unique(periods[periods >= 0]):
        within = np.flatnonzero(periods == period)
        spanned[within[0] : within[-1] + 1] = period
    keys = spanned + problem.steps.month * 1_000_000 * problem.has_classes
    return [(part, int(spanned[part.start])) for part in runs_of(keys)]
