"""`mpc`: a controller that knows the published prices, the calendar and the meter so far."""

import math
from typing import NamedTuple

import numpy as np

from app.optimal.problem import PLANNING_HOUR, DispatchProblem, Floats
from app.optimal.schedule import CLASS, PEAK, PRICE, SURPLUS, Codes
from app.planner import classes, curves, forecast, records, sweeps
from app.planner.compiled import entry, kernel
from app.planner.curves import CURVE, Curve
from app.planner.pricing import note_excess
from app.planner.records import (
    BEST,
    LARGEST_EXCESSES,
    METER,
    RELAXED,
    RESERVES,
    STEP,
    Array,
    Desk,
    Record,
    Records,
)
from app.planner.step import find_corners, flow_for, granted, import_of, kept_of

TUNE = np.array([1.0, 0.5, 1.0, 1.0, 2.0, 3.0, 0.16, 0.023, 0.003, 1.0, 2.0, 8, 0, 0, 0, 0, 0, 0])


class Mind(NamedTuple):
    """What the controller carries from step to step."""

    series: Records  # load and generation
    ahead: Records  # the steps being planned, as forecast
    errors: Array  # the standard error of each of those
    largest: Array  # the month's largest hourly excesses
    meter: Record  # of the present capacity period
    tonight: Curve  # the cost of the level at midnight
    tune: Array


def solve(problem: DispatchProblem) -> tuple[Floats, Codes]:
    """The flows in MWh, and what drove each."""
    unit_mwh = problem.battery.usable_mwh
    steps, terms = records.packed(problem, unit_mwh), records.terms_of(problem, unit_mwh)
    steps["battery_export_limit"][(steps["period"] >= 0) & ~steps["is_peak"]] = 0
    terms["shape"], terms["repairs"], terms["tolerance_pln"] = RELAXED, 0, TUNE[10]
    longest = round(25 / problem.dt_h)
    mind = Mind(
        forecast.new_series(),
        np.zeros(longest, STEP),
        np.zeros(longest),
        np.zeros(LARGEST_EXCESSES),
        np.zeros(1, METER)[0],
        np.zeros(1, CURVE)[0],
        TUNE,
    )
    flows, reasons = np.zeros(len(steps)), np.zeros(len(steps), np.int16)
    readings = forecast.readings(problem.steps, unit_mwh)
    _control(records.new_desk(terms, longest, 3), mind, steps, readings, flows, reasons)
    return flows * unit_mwh, reasons


@kernel
def _end_of_day(steps: Records, start: int) -> int:
    stop = start
    while stop < len(steps) and steps[stop].day == steps[start].day:
        stop += 1
    return stop


@kernel
def _charge_excess(terms: Record, step: Record, free: float) -> None:
    """Import above `free` raises the excess-power fee."""
    step.hinges = terms.excess_price > 0 and free < np.inf
    step.knot[0], step.knot_price[0] = free, terms.excess_price * terms.dt_h


@kernel
def _foresee(desk: Desk, mind: Mind, steps: Records, readings: Records, lead: int) -> None:
    """Put these steps into `mind.ahead` with their forecast. The first is `lead` steps away."""
    for t in range(len(steps)):
        load, load_error = forecast.expected(mind.series[0], readings[t], lead + t)
        made, made_error = forecast.expected(mind.series[1], readings[t], lead + t)
        mind.ahead[t] = steps[t]
        mind.errors[t] = math.sqrt(load_error**2 + made_error**2)
        if lead + t > 0:
            mind.ahead[t].net = load - made
        _charge_excess(desk.terms, mind.ahead[t], desk.terms.contracted + mind.largest[0])


@kernel
def _set_reserves(desk: Desk, mind: Mind, count: int) -> None:
    """The levels that would shave the coming peaks if the load ran above its forecast.

    Falling short of one costs the fee for the peak, times the chance of such an error.
    """
    terms, tune = desk.terms, mind.tune
    for t in range(count):
        desk.slots[t].reserves = 0
    for reserve in range(RESERVES):
        needed = 0.0
        for t in range(count - 1, 0, -1):
            step, slot = mind.ahead[t], desk.slots[t - 1]
            feared = step.net + tune[3 + reserve] * mind.errors[t]
            ceiling, price = step.import_limit, terms.unserved_price
            if step.hinges and step.knot[0] < ceiling:
                ceiling, price = step.knot[0], step.knot_price[0]
            if feared > ceiling:
                needed = min(1.0, needed + min(feared - ceiling, terms.discharge) / terms.eta_dis)
                slot.reserve[slot.reserves] = needed
                slot.reserve_price[slot.reserves] = price * tune[6 + reserve] * terms.dt_h
                slot.reserves += 1
            else:
                room = max(0.0, step.charging_import_limit - feared)
                needed = max(0.0, needed - min(room, terms.charge) * terms.eta_ch)


@kernel
def _set_doubt(desk: Desk, mind: Mind, count: int) -> None:
    """How far the period's balance may miss its forecast. That shrinks as the day passes."""
    meter, found, tune = desk.meter, desk.found, mind.tune
    ratio, error, peak = classes.ratio_of(desk.terms, meter, 0), 0.0, meter.peak
    for t in range(count):
        if mind.ahead[t].is_peak:
            error += mind.errors[t]
            peak += max(0.0, mind.ahead[t].net)
        else:
            error += tune[12] * ratio * mind.errors[t]
    meter.doubt = tune[1] * error
    meter.margin = tune[0] * meter.doubt
    at_stake_pln = peak * (
        desk.terms.class_price[desk.terms.classes - 1] - desk.terms.class_price[0]
    )
    found.highest = min(records.HIGHEST_MULTIPLIER, tune[2] * at_stake_pln / (meter.doubt + 1e-9))


@kernel
def _reason(desk: Desk, step: Record, slot: Record, kept: float, flow: float) -> int:
    if step.net > step.import_limit or (step.hinges and step.net > step.knot[0]):
        return PEAK
    if 0 < flow <= -step.net + 1e-9:
        return SURPLUS
    if flow >= 0 and slot.reserves and kept < slot.reserve[0] + 1e-3:
        return PEAK
    is_helping = flow <= 0 if step.is_peak else flow >= 0
    return CLASS if desk.found.multiplier > 0 and is_helping else PRICE


@entry
def _control(
    desk: Desk, mind: Mind, steps: Records, readings: Records, flows: Array, reasons: Array
) -> None:
    terms, meter, found = desk.terms, desk.meter, desk.found
    level, period, midnight, planned_at = terms.initial, -1, 0, 0
    hours_highest = peak_price = other_price = 0.0
    knows_tomorrow = False
    curves.set_flat(mind.tonight)
    for now in range(len(steps)):
        step, reading = steps[now], readings[now]
        is_new_hour = now == 0 or step.hour != steps[now - 1].hour
        if is_new_hour:
            note_excess(mind.largest, hours_highest - terms.contracted)
            hours_highest = 0.0
        for series in range(2):
            forecast.learn(mind.series[series], reading, reading.value[series], terms.dt_h)
        if now == midnight:
            midnight, knows_tomorrow = _end_of_day(steps, now), False
            if step.period >= 0 and step.period != period:
                period = step.period
                classes.reset(mind.meter)
            classes.count_steps(mind.meter, steps[now:midnight])
            if step.month != steps[max(0, now - 1)].month:
                for place in range(LARGEST_EXCESSES):
                    mind.largest[place] = 0
            for series in range(2):
                forecast.fit(mind.series[series])

        if reading.local_hour >= PLANNING_HOUR and not knows_tomorrow:
            knows_tomorrow, stop = True, _end_of_day(steps, midnight)
            _foresee(desk, mind, steps[midnight:stop], readings[midnight:stop], midnight - now)
            classes.reset(meter)
            classes.count_steps(meter, steps[midnight:stop])
            _set_reserves(desk, mind, stop - midnight)
            _set_doubt(desk, mind, stop - midnight)
            if stop == len(steps):
                curves.set_flat(mind.tonight)
            curves.copy(mind.tonight, desk.rival, -mind.tonight.y[0])
            classes.value(desk, mind.ahead[: stop - midnight], desk.rival, mind.tonight)
            curves.make_hull(mind.tonight)

        count, kept = midnight - now, kept_of(terms, step, level)
        is_due = is_new_hour or (step.period >= 0 and count <= mind.tune[11])
        if is_due:
            planned_at = now
            _foresee(desk, mind, steps[now:midnight], readings[now:midnight], 0)
        present, slot = mind.ahead[now - planned_at], desk.slots[now - planned_at]
        present.net = step.net
        _charge_excess(terms, present, max(hours_highest, terms.contracted + mind.largest[0]))
        present.knot_price[0] *= mind.tune[9]
        if is_due:
            classes.reset(meter)
            if step.period >= 0:
                meter.peak, meter.peak_steps = mind.meter.peak, mind.meter.peak_steps
                meter.other, meter.other_steps = mind.meter.other, mind.meter.other_steps
            _set_reserves(desk, mind, count)
            _set_doubt(desk, mind, count)
            found.guess = 1.3 * found.multiplier if found.multiplier > 0 else 300
            classes.plan(desk, mind.ahead[:count], level, mind.tonight)
            stored = desk.plans[BEST, 0]
            peak_price = terms.class_price[found.class_no] + found.multiplier
            other_price = -found.multiplier * classes.ratio_of(terms, meter, found.class_no)
        else:
            if now == planned_at + 1 and step.period >= 0:
                sweeps.backward(
                    desk, mind.ahead[: count + 1], mind.tonight, peak_price, other_price
                )
            find_corners(terms, present, slot)
            sweeps.set_cost(present, slot, peak_price, other_price, desk.cost)
            stored = sweeps.choose(desk.cost, desk.values[now - planned_at + 1], kept)

        stored = granted(terms, step, kept, stored)
        flows[now], level = flow_for(terms, stored), kept + stored
        reasons[now] = _reason(desk, present, slot, kept, flows[now])
        classes.count_import(mind.meter, step, import_of(step, flows[now]))
        hours_highest = max(hours_highest, import_of(step, flows[now]))
