"""The bill of a stretch of time as a linear programme.

A capacity period is modelled once for each class that it may get, and each such copy is scaled by
a share; the shares add up to one. This is Balas's convex hull of a choice. It is far tighter than
switching classes with big constants, and most shares come out whole by themselves.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from app.optimal.corners import Corners
from app.optimal.problem import Flags, Floats, Integers, Problem
from app.optimal.programme import Programme
from app.optimal.tariff import LARGEST_EXCESSES, History, Metered, stretches

# A class is planned this far inside its limit, so that rounding cannot carry it across.
CLASS_MARGIN_MWH = 1e-5
# The price of letting self-discharge go below the floor. It is paid only where the battery cannot
# charge, and is on no bill.
SINKING_PLN_MWH = 1e4


@dataclass(frozen=True)
class Option:
    """A capacity fee's factor, and the limit that delta must stay below to earn it."""

    factor: float
    limit: float | None = None


@dataclass(frozen=True)
class Setting:
    """How a stretch is tied to the time around it.

    Levels are above the floor; with a price, the first is bought and the last sold. A part of a
    month cannot find the ten largest excesses: it is told the month's threshold for them, or else
    a price for each step's excess.
    """

    options: Callable[[int], list[Option]]  # of a capacity period
    start_mwh: tuple[float, float]  # the least and the most
    start_pln_mwh: float = 0
    end_pln_mwh: float = 0
    history: History = field(default_factory=History)
    threshold_mwh: Mapping[int, float] = field(default_factory=dict)  # by month
    excess_pln_mwh: Floats | None = None
    sinking_pln_mwh: float = SINKING_PLN_MWH


def every_class(problem: Problem) -> Callable[[int], list[Option]]:
    limits: list[float | None] = [*problem.fees.class_limits, None]
    options = list(map(Option, problem.fees.class_factors, limits))
    return lambda _: options


class Model:
    def __init__(self, problem: Problem, setting: Setting, deadline: float) -> None:
        self.problem, self.setting = problem, setting
        self.corners, self.lp = Corners(problem), Programme(deadline)
        self.choices: list[tuple[int, Integers]] = []  # a period's first step and its shares
        self.borders: dict[int, int] = {}  # by step, the row that hands its first level on
        self.thresholds: dict[int, int] = {}  # by month, the column of its excess threshold
        self.excess_row = np.full(len(problem.steps), -1)
        self._nodes: list[Integers] = []  # corner, step and column of each weight
        self._levels: list[Integers] = []  # level and balance row of each step of each copy

        self.start = self.lp.columns(1, setting.start_pln_mwh, *setting.start_mwh)
        ends = self.start
        for part, period in stretches(problem):
            ends = self._add_stretch(part, period, ends)
        self.end = self.lp.columns(1, -setting.end_pln_mwh)
        self.borders[len(problem.steps)] = self._add_sum(ends, self.end)

        self.corner, self.step, self.weight = np.hstack(self._nodes)
        self.level, self.balance = np.hstack(self._levels)
        if setting.excess_pln_mwh is None:
            self._add_excess_power()
        self.switches = np.hstack([self.weight, *(shares for _, shares in self.choices)])
        self._forbidden = np.zeros(len(self.switches), bool)

    def weights(self) -> Floats:
        """Of each corner of each step, over all copies."""
        shape = self.corners.flow_mwh.shape
        places, values = self.corner * shape[1] + self.step, self.lp.values[self.weight]
        return np.bincount(places, values, shape[0] * shape[1]).reshape(shape).astype(float)

    def flow_mwh(self) -> Floats:
        return self.corners.flow_of(self.weights())

    def forbid(self, forbidden: Flags) -> None:
        """Hold these of `switches`, the weights and then the shares, at zero; free the others."""
        changed = forbidden != self._forbidden
        self.lp.bound(self.switches[changed], 0, ~forbidden[changed])
        self._forbidden = forbidden.copy()

    def leak_mwh(self) -> Floats:
        """What self-discharge takes from a battery that stands at its floor."""
        return (1 - self.problem.steps.retention) * self.problem.battery.floor_mwh

    def _add_sum(self, given: Integers, taken: Integers) -> int:
        """The row's dual is what a stored MWh is worth there."""
        row = self.lp.rows(1, 0, 0)
        self.lp.terms(row, given, 1)
        self.lp.terms(row, taken, -1)
        return int(row[0])

    def _add_stretch(self, part: slice, period: int, before: Integers) -> Integers:
        """`before` add up to the level at its start; so do those returned at its end."""
        lp, fees = self.lp, self.problem.fees
        options = self.setting.options(period) if period >= 0 else [Option(0)]
        rates = np.array([o.factor for o in options]) * fees.capacity_pln_mwh * fees.vat_factor
        past = self.setting.history.periods.get(period, Metered())
        is_choice = len(options) > 1
        shares = lp.columns(len(options), rates * past.peak_mwh, float(not is_choice), 1)
        starts = lp.columns(len(options))
        self.borders[part.start] = self._add_sum(before, starts)
        if is_choice:
            lp.terms(lp.rows(1, 1, 1), shares, 1)
            self.choices.append((part.start, shares))

        ends = []
        for option, rate, share, start in zip(options, rates, shares, starts, strict=True):
            nodes, levels = self._add_copy(part, rate, share if is_choice else None, start)
            if option.limit is not None:
                self._add_class_limit(part, past, option.limit, nodes, share)
            ends.append(levels[-1])
        return np.array(ends)

    def _add_copy(
        self, part: slice, peak_pln_mwh: float, share: int | None, start: int
    ) -> tuple[Integers, Integers]:
        lp, corners, steps = self.lp, self.corners, self.problem.steps
        count, usable = part.stop - part.start, self.problem.battery.usable_mwh
        offset, corner = np.nonzero(corners.is_distinct[:, part].T)
        step = offset + part.start
        at = corner, step
        peak_mwh = corners.import_mwh[at] * steps.is_capacity_peak[step]
        cost_pln = corners.cost_pln[at] + peak_pln_mwh * peak_mwh
        if self.setting.excess_pln_mwh is not None:
            cost_pln += self.setting.excess_pln_mwh[step] * corners.excess_mwh[at]
        weights = lp.columns(len(step), cost_pln, 0, 1)
        leak = self.leak_mwh()[part]
        levels = lp.columns(count, 0, 0, usable)
        before = np.append(start, levels[:-1])
        sinking = lp.columns(count, self.setting.sinking_pln_mwh, 0, leak)

        if share is None:
            whole, balance = lp.rows(count, 1, 1), lp.rows(count, -leak, -leak)
        else:
            whole, balance = lp.rows(count, 0, 0), lp.rows(count, 0, 0)
            lp.terms(whole, share, -1)
            lp.terms(balance, share, leak)
        lp.terms(whole[offset], weights, 1)
        lp.terms(balance, levels, 1)
        lp.terms(balance, before, -steps.retention[part])
        lp.terms(balance[offset], weights, -corners.stored_mwh[at])
        lp.terms(balance, sinking, -1)

        self._nodes.append(np.array([corner, step, weights]))
        self._levels.append(np.array([levels, balance]))
        self._add_room(part, share, before, self._nodes[-1])
        return self._nodes[-1], levels

    def _add_room(self, part: slice, share: int | None, before: Integers, nodes: Integers) -> None:
        """Each direction must fit on its own, so an empty or a full battery cannot mix the two.

        In a copy with a share, this is also what scales the capacity.
        """
        lp, steps = self.lp, self.problem.steps
        corner, step, weights = nodes
        tempts = steps.export_price_pln_mwh > steps.import_price_pln_mwh
        tempts |= steps.import_price_pln_mwh < 0
        held = np.flatnonzero(tempts[part] | (share is not None))
        room_mwh = self.problem.battery.usable_mwh + self.leak_mwh()[part][held]
        room = lp.rows(len(held), upper=room_mwh if share is None else 0)
        if share is not None:
            lp.terms(room, share, -room_mwh)
        used = np.isin(step - part.start, held)
        place = np.searchsorted(held, step[used] - part.start)
        stored_mwh = self.corners.stored_mwh[corner[used], step[used]]
        for rows, part_of in ((room, np.maximum), (lp.rows(len(held), lower=0), np.minimum)):
            lp.terms(rows, before[held], steps.retention[part][held])
            lp.terms(rows[place], weights[used], part_of(0, stored_mwh))

    def _add_class_limit(
        self, part: slice, past: Metered, limit: float, nodes: Integers, share: int
    ) -> None:
        """The peak hours' import is at most `ratio` times that of the other hours."""
        steps = self.problem.steps
        corner, step, weights = nodes
        whole = past.plus(steps[part], np.zeros(part.stop - part.start))
        ratio = (1 + limit) * whole.peak_steps / max(1, whole.other_steps)
        # A later plan for the same period asks for less, or it could find the class just missed.
        ahead = 1 - (past.peak_steps + past.other_steps) / (whole.peak_steps + whole.other_steps)
        counts = np.where(steps.is_capacity_peak, 1, -ratio * (steps.capacity_period >= 0))
        row = self.lp.rows(1, upper=0)
        self.lp.terms(row, weights, counts[step] * self.corners.import_mwh[corner, step])
        self.lp.terms(row, share, past.peak_mwh - ratio * past.other_mwh + CLASS_MARGIN_MWH * ahead)

    def _add_excess_power(self) -> None:
        """The sum of the n largest is the least of n × t + Σ max(0, excess − t) over all t."""
        lp, problem, steps = self.lp, self.problem, self.problem.steps
        rate = problem.fees.excess_pln_mw * problem.fees.vat_factor / problem.dt_h
        may_exceed = self.corners.excess_mwh.max(axis=0) > 0
        row_of = self.excess_row
        for month in np.unique(steps.month[may_exceed]):
            within = np.flatnonzero(may_exceed & (steps.month == month))
            hours, hour_of = np.unique(steps.hour[within], return_inverse=True)
            past = self.setting.history.excesses_mwh.get(int(month), [])
            told = self.setting.threshold_mwh.get(int(month))
            threshold = (
                lp.columns(1, LARGEST_EXCESSES * rate)
                if told is None
                else lp.columns(1, 0, told, told)
            )
            self.thresholds[int(month)] = threshold[0]
            row_of[within], past_rows = lp.rows(len(within), 0), lp.rows(len(past), past)
            lp.terms(row_of[within], lp.columns(len(hours), rate)[hour_of], 1)
            lp.terms(past_rows, lp.columns(len(past), rate), 1)
            lp.terms(np.append(row_of[within], past_rows), threshold, 1)
        used = may_exceed[self.step]
        step = self.step[used]
        lp.terms(row_of[step], self.weight[used], -self.corners.excess_mwh[self.corner[used], step])
