"""Deciding the days in turn, with the prices of the relaxed months."""

from dataclasses import dataclass, field, replace

from app.optimal.bound import MUCH_PLN_MWH, Relaxation
from app.optimal.model import Model, Setting, every_class
from app.optimal.problem import Floats, Problem
from app.optimal.search import Found, search
from app.optimal.tariff import cost_pln

MOST_SOLVES = 150  # for one search


@dataclass
class Planner:
    """Writes each day into `flow_mwh` as it is decided, so that a time limit loses nothing."""

    problem: Problem
    months: Relaxation
    flow_mwh: Floats
    deadline: float
    _level_mwh: dict[int, float] = field(default_factory=dict)  # before a step

    def decide(self, eve: slice | None, day: slice, stop: int) -> float:
        """Looks ahead to `stop`. Returns what the day costs more than it would relaxed."""
        alone = self._search(day, stop)
        self._commit(day, alone.flow_mwh)
        lost_pln = alone.objective_pln - alone.relaxed_pln
        if eve and lost_pln > MUCH_PLN_MWH * self.problem.battery.usable_mwh:
            # The eve saw this day relaxed, and may have left it the wrong charge for its class.
            to_beat = replace(
                alone,
                flow_mwh=self.flow_mwh[eve.start : day.stop].copy(),
                objective_pln=self._cost_pln(eve) + alone.objective_pln,
            )
            together = self._search(slice(eve.start, day.stop), stop, to_beat)
            self._commit(eve, together.flow_mwh)
            self._commit(day, together.flow_mwh[eve.stop - eve.start :])
        return lost_pln

    def _search(self, days: slice, stop: int, to_beat: Found | None = None) -> Found:
        setting = Setting(
            every_class(self.problem),
            (max(0, self._level_before(days)),) * 2,
            end_pln_mwh=self.months.end_pln_mwh[stop],
            threshold_mwh=self.months.threshold_mwh,
        )
        model = Model(self.problem[days.start : stop], setting, self.deadline)
        return search(model, MOST_SOLVES, slice(0, days.stop - days.start), to_beat)

    def _commit(self, day: slice, wanted_mwh: Floats) -> None:
        self.flow_mwh[day], self._level_mwh[day.stop] = self.problem[day].followed(
            wanted_mwh[: day.stop - day.start], self._level_before(day)
        )

    def _level_before(self, part: slice) -> float:
        return self._level_mwh[part.start] if part.start else self.problem.battery.initial_mwh

    def _cost_pln(self, day: slice) -> float:
        """A day's part of an objective, in which only excess above the threshold counts."""
        part = self.problem[day]
        if part.fees.contracted_mw is not None:
            threshold_mw = self.months.threshold_mwh.get(int(part.steps.month[0]), 0) / part.dt_h
            fees = replace(part.fees, contracted_mw=part.fees.contracted_mw + threshold_mw)
            part = replace(part, fees=fees)
        return cost_pln(part, self.flow_mwh[day])
