"""A schedule's cost as the bill would count it. This is for screening: users read the SQL bill."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.planner import classes, records
from app.planner.compiled import entry, kernel
from app.planner.problem import DispatchProblem, Floats, runs_of
from app.planner.records import LARGEST_EXCESSES, METER, Array, Record, Records
from app.planner.step import cost_pln, flow_for, granted, import_of, kept_of, stored_by


@dataclass(frozen=True)
class Priced:
    """A schedule's cost for the whole period, with VAT where it is not recovered.

    `cost_pln` is the bill's lines that dispatch can move; the capacity fee by class and the
    excess-power fee are among them. Wear is on no bill, and stands apart.
    """

    cost_pln: float
    capacity_fee_pln: float
    excess_power_pln: float
    wear_pln: float
    discharge_mwh: float
    flow_mwh: Floats  # as the replay grants it
    import_mwh: Floats

    @property
    def objective_pln(self) -> float:
        return self.cost_pln + self.wear_pln


def price(problem: DispatchProblem, flow_mwh: Floats | None = None) -> Priced:
    """Return the cost of the flows; with none, that of the site with no battery at all."""
    if flow_mwh is None:
        problem, flow_mwh = problem.without_battery(), np.zeros(len(problem.steps))
    return pricer(problem)(flow_mwh)


def pricer(problem: DispatchProblem) -> Callable[[Floats], Priced]:
    """Return a function that prices flows on this problem, which is packed only once."""
    usable_mwh, fees = problem.battery.usable_mwh, problem.fees
    unit_mwh = usable_mwh or 1
    steps, constants = records.packed(problem, unit_mwh), records.constants_of(problem, unit_mwh)
    if not usable_mwh:
        constants["charge"] = constants["discharge"] = 0

    def priced(flow_mwh: Floats) -> Priced:
        if len(flow_mwh) != len(steps):
            raise ValueError(f"There are {len(flow_mwh)} flows for {len(steps)} steps.")
        flows, imports = np.divide(flow_mwh, unit_mwh, dtype=float), np.empty(len(steps))
        meter, largest = np.zeros(1, METER)[0], np.zeros(LARGEST_EXCESSES)
        follow(constants, steps, flows, imports)
        amounts = _priced(constants, steps, fees.nets_hourly, meter, largest, flows, imports)
        by_step_pln, capacity_pln, excess_pln = (unit_mwh * amount for amount in amounts)
        discharge_mwh = float(np.maximum(0, -flows).sum() * unit_mwh)
        wear_pln = discharge_mwh * fees.wear_pln_mwh
        return Priced(
            by_step_pln + capacity_pln + excess_pln - wear_pln,
            capacity_pln,
            excess_pln,
            wear_pln,
            discharge_mwh,
            flows * unit_mwh,
            imports * unit_mwh,
        )

    return priced


def yearly_cost_pln(problem: DispatchProblem, priced: Priced) -> float:
    """Return `cost_pln` for a year. Part months count as in util.cost_pln."""
    fees, cost_pln = problem.fees, priced.cost_pln
    if problem.month_shares and fees.contracted_mw is not None:
        import_mw, weights = counted_hours(problem, priced.import_mwh)
        excess_mw = float(weights @ np.maximum(0, import_mw - fees.contracted_mw))
        cost_pln += excess_mw * fees.excess_pln_mw * fees.vat_factor - priced.excess_power_pln
    return cost_pln / problem.years


def counted_hours(problem: DispatchProblem, import_mwh: Floats) -> tuple[Floats, Floats]:
    """Return the import in MW of each month's ten highest hours, and how much each one counts.

    A weight is util.excess_weight times the scale of util.period_months.
    """
    starts = np.unique(problem.steps.hour, return_index=True)[1]
    hourly_mw = np.maximum.reduceat(import_mwh, starts) / problem.dt_h
    months = runs_of(problem.steps.month[starts])
    tops = [np.sort(hourly_mw[month])[::-1][:LARGEST_EXCESSES] for month in months]
    shares = problem.month_shares or [1] * len(months)
    scale = 12 * problem.years / sum(shares) if problem.month_shares else 1
    weights = [
        np.clip(LARGEST_EXCESSES * share - np.arange(len(top)), 0, 1)
        for top, share in zip(tops, shares, strict=True)
    ]
    return np.concatenate(tops), scale * np.concatenate(weights)


@entry
def follow(constants: Record, steps: Records, flows: Array, imports: Array) -> Any:
    """Cut the flows to what the replay grants, fill in the imports, and return the last level."""
    level = constants.initial
    for t in range(len(steps)):
        kept = kept_of(constants, steps[t], level)
        stored = granted(constants, steps[t], kept, stored_by(constants, flows[t]))
        flows[t], level = flow_for(constants, stored), kept + stored
        imports[t] = import_of(steps[t], flows[t])
    return level


@kernel
def note_excess(largest: Array, excess: float) -> float:
    """Keep an excess if it is among the `largest` (least first), and return their sum's rise."""
    if excess <= largest[0]:
        return 0.0
    gain: float = excess - largest[0]
    place = 0
    while place + 1 < len(largest) and largest[place + 1] < excess:
        largest[place] = largest[place + 1]
        place += 1
    largest[place] = excess
    return gain


@kernel
def _netted_shares(steps: Records, flows: Array) -> tuple[float, float]:
    """Return the shares of an hour's import and of its export that cancel under net-billing."""
    drawn = fed = 0.0
    for t in range(len(steps)):
        drawn += import_of(steps[t], flows[t])
        fed += min(max(0.0, -steps[t].net - flows[t]), steps[t].export_limit)
    both = min(drawn, fed)
    return (both / drawn, both / fed) if both > 0 else (0.0, 0.0)


@entry
def _priced(
    constants: Record,
    steps: Records,
    nets_hourly: bool,
    meter: Record,
    largest: Array,
    flows: Array,
    imports: Array,
) -> Any:
    by_step_pln = capacity_pln = excess = 0.0
    start, period = 0, -1
    while start < len(steps):
        first, stop = steps[start], start + 1
        while stop < len(steps) and steps[stop].hour == first.hour:
            stop += 1
        if first.period >= 0 and first.period != period:
            capacity_pln += classes.capacity_fee_pln(constants, meter, meter.peak, meter.other)
            classes.reset(meter)
            period = first.period
        if start and first.month != steps[start - 1].month:
            for place in range(len(largest)):
                largest[place] = 0
        classes.count_steps(meter, steps[start:stop])
        less_import, less_export, highest = 0.0, 0.0, 0.0
        if nets_hourly:
            less_import, less_export = _netted_shares(steps[start:stop], flows[start:stop])
        for t in range(start, stop):
            step, highest = steps[t], max(highest, imports[t])
            fed = min(max(0.0, -step.net - flows[t]), step.export_limit)
            by_step_pln += (
                cost_pln(constants, step, flows[t]) + less_export * fed * step.export_price
            )
            by_step_pln -= less_import * imports[t] * step.import_price
            classes.count_import(meter, step, imports[t] * (1 - less_import))
        excess += note_excess(largest, highest - constants.contracted)
        start = stop
    capacity_pln += classes.capacity_fee_pln(constants, meter, meter.peak, meter.other)
    return by_step_pln, capacity_pln, excess * constants.excess_price
