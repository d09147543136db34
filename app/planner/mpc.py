"""`mpc`: a controller that knows the published prices, the calendar and the meter so far."""

import math
from typing import Any, NamedTuple

import numpy as np

from app.planner import classes, curves, forecast, peaks, records, sweeps
from app.planner.compiled import entry, kernel
from app.planner.curves import CURVE, Curve
from app.planner.problem import PLANNING_HOUR, DispatchProblem, Floats
from app.planner.records import (
    BEST,
    FIRST_MULTIPLIER,
    HIGHEST_MULTIPLIER,
    METER,
    RELAXED,
    RESERVES,
    STEP,
    Array,
    Desk,
    Record,
    Records,
)
from app.planner.schedule import CLASS, PEAK, PRICE, SURPLUS, Codes
from app.planner.step import find_corners, flow_for, granted, import_of, kept_of

# No setting has a size: each is a time, a chance, or a share of what the site itself shows.
FEARED_ERRORS = (1.0, 2.0, 3.0)  # standard errors above the forecast, a reserve for each
FEARED_AN_HOUR = (0.04, 0.006, 0.001)  # the chance that such an error begins within an hour
COHERENCE = 0.5  # the error of a day's sum, against the sum of its steps' errors
MARGIN = 0.5  # kept to a class's limit, in standard errors of that sum
EAGERNESS = 0.25  # the most that a standard error of safety may cost, against what is at stake
CERTAINTY = 2.0  # the weight of an excess that the meter shows, against one that is forecast
CLOSING_STEPS = 8  # of a day with a class, each of which gets a new plan


class Mind(NamedTuple):
    """What the controller carries from step to step."""

    series: Records  # load and generation
    ahead: Records  # the steps being planned, as forecast
    errors: Array  # the standard error of each of those
    peaks: Record
    meter: Record  # of the present capacity period
    tonight: Curve  # the cost of the level at midnight


def solve(problem: DispatchProblem) -> tuple[Floats, Codes]:
    """The flows in MWh, and what drove each."""
    unit_mwh = problem.battery.usable_mwh
    steps, terms = records.packed(problem, unit_mwh), records.terms_of(problem, unit_mwh)
    steps["battery_export_limit"][(steps["period"] >= 0) & ~steps["is_peak"]] = 0
    terms["shape"], terms["repairs"], terms["tolerance_pln"] = RELAXED, 0, 5
    longest = round(25 / problem.dt_h)
    mind = Mind(
        forecast.new_series(),
        np.zeros(longest, STEP),
        np.zeros(longest),
        peaks.new_peaks(),
        np.zeros(1, METER)[0],
        np.zeros(1, CURVE)[0],
    )
    flows, reasons = np.zeros(len(steps)), np.zeros(len(steps), np.int16)
    readings = forecast.readings(problem.steps, unit_mwh)
    _control(records.new_desk(terms, longest, 2), mind, steps, readings, flows, reasons)
    return flows * unit_mwh, reasons


@kernel
def _end_of_day(steps: Records, start: int) -> int:
    stop = start
    while stop < len(steps) and steps[stop].day == steps[start].day:
        stop += 1
    return stop


@kernel
def _foresee(terms: Record, mind: Mind, steps: Records, readings: Records, lead: int) -> None:
    """Put these steps into `mind.ahead` with their forecast. The first is `lead` steps away."""
    for t in range(len(steps)):
        load, load_error = forecast.expected(mind.series[0], readings[t], lead + t)
        made, made_error = forecast.expected(mind.series[1], readings[t], lead + t)
        mind.ahead[t] = steps[t]
        mind.ahead[t].net = load - made
        mind.errors[t] = math.sqrt(load_error**2 + made_error**2)
        peaks.charge_excess(terms, mind.peaks, mind.ahead[t], 0.0, terms.dt_h)


@kernel
def _set_reserves(desk: Desk, mind: Mind, count: int) -> None:
    """The levels that would shave the coming peaks if the load ran above its forecast.

    Falling short of one costs the fee for the peak, times the chance of such an error.
    """
    terms = desk.terms
    for t in range(count):
        desk.slots[t].reserves = 0
    for reserve in range(RESERVES):
        needed = 0.0
        for t in range(count - 1, 0, -1):
            step, slot = mind.ahead[t], desk.slots[t - 1]
            feared = step.net + FEARED_ERRORS[reserve] * mind.errors[t]
            ceiling, price = step.import_limit, terms.unserved_price
            if step.hinges and mind.peaks.level[1] < ceiling:
                ceiling, price = mind.peaks.level[1], terms.excess_price * terms.dt_h
            if feared > ceiling:
                needed = min(1.0, needed + min(feared - ceiling, terms.discharge) / terms.eta_dis)
                slot.reserve[slot.reserves] = needed
                slot.reserve_price[slot.reserves] = price * FEARED_AN_HOUR[reserve] * terms.dt_h
                slot.reserves += 1
            else:
                room = max(0.0, step.charging_import_limit - feared)
                needed = max(0.0, needed - min(room, terms.charge) * terms.eta_ch)


@kernel
def _set_doubt(desk: Desk, mind: Mind, count: int) -> None:
    """How far the period's balance may miss its forecast. That shrinks as the day passes."""
    terms, meter = desk.terms, desk.meter
    ratio, errors, peak = classes.ratio_of(terms, meter, 0), 0.0, meter.peak
    for t in range(count):
        errors += mind.errors[t] * (1.0 if mind.ahead[t].is_peak else ratio)
        peak += max(0.0, mind.ahead[t].net) * mind.ahead[t].is_peak
    meter.doubt = COHERENCE * errors
    meter.margin = MARGIN * meter.doubt
    at_stake_pln = peak * (terms.class_price[terms.classes - 1] - terms.class_price[0])
    desk.found.highest = min(HIGHEST_MULTIPLIER, EAGERNESS * at_stake_pln / (meter.doubt + 1e-9))


@kernel
def _start_day(mind: Mind, today: Records, last_period: int) -> None:
    if today[0].period >= 0 and today[0].period != last_period:
        classes.reset(mind.meter)
    classes.count_steps(mind.meter, today)
    for series in range(2):
        forecast.fit(mind.series[series])


@kernel
def _value_tomorrow(desk: Desk, mind: Mind, steps: Records, readings: Records, lead: int) -> None:
    """Set `mind.tonight`. Tomorrow's own last level is taken to be worth what today's first was."""
    _foresee(desk.terms, mind, steps, readings, lead)
    classes.reset(desk.meter)
    classes.count_steps(desk.meter, steps)
    _set_reserves(desk, mind, len(steps))
    _set_doubt(desk, mind, len(steps))
    curves.copy(mind.tonight, desk.rival, -mind.tonight.y[0])
    classes.value(desk, mind.ahead[: len(steps)], desk.rival, mind.tonight)
    curves.make_hull(mind.tonight)


@kernel
def _meet(terms: Record, mind: Mind, expected: Record, step: Record) -> None:
    """The meter shows the present step as it is."""
    expected.net = step.net
    free = mind.peaks.hours_highest
    peaks.charge_excess(terms, mind.peaks, expected, free, CERTAINTY * terms.dt_h)


@kernel
def _plan_today(desk: Desk, mind: Mind, steps: Records, readings: Records, level: float) -> Any:
    """Plan from the present step to midnight, and return what to store now."""
    meter, found, count = desk.meter, desk.found, len(steps)
    _foresee(desk.terms, mind, steps, readings, 0)
    _meet(desk.terms, mind, mind.ahead[0], steps[0])
    mind.errors[0] = 0
    classes.reset(meter)
    if steps[0].period >= 0:
        classes.carry(mind.meter, meter)
    _set_reserves(desk, mind, count)
    _set_doubt(desk, mind, count)
    found.guess = 1.3 * found.multiplier if found.multiplier > 0 else FIRST_MULTIPLIER
    classes.plan(desk, mind.ahead[:count], level, mind.tonight)
    return desk.plans[BEST, 0]


@kernel
def _keep_to_plan(desk: Desk, mind: Mind, steps: Records, since: int, kept: float) -> Any:
    """What to store `since` steps after the plan was made, by the plan's prices and cost to go."""
    terms, found, present, slot = desk.terms, desk.found, mind.ahead[since], desk.slots[since]
    peak_price = terms.class_price[found.class_no] + found.multiplier
    other_price = -found.multiplier * classes.ratio_of(terms, desk.meter, found.class_no)
    if since == 1 and present.period >= 0:
        sweeps.backward(desk, mind.ahead[: len(steps) + 1], mind.tonight, peak_price, other_price)
    _meet(terms, mind, present, steps[0])
    find_corners(terms, present, slot)
    sweeps.set_cost(present, slot, peak_price, other_price, desk.cost)
    return sweeps.choose(desk.cost, desk.values[since + 1], kept)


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
    terms, level, period = desk.terms, desk.terms.initial, -1
    morning = midnight = planned_at = 0
    knows_tomorrow = False
    curves.set_flat(mind.tonight)
    for now in range(len(steps)):
        step, reading, last = steps[now], readings[now], steps[max(0, now - 1)]
        for series in range(2):
            forecast.learn(mind.series[series], reading, reading.value[series], terms.dt_h)
        if step.hour != last.hour:
            peaks.end_hour(terms, mind.peaks)
        if step.month != last.month:
            peaks.start_month(mind.peaks)
        if now == midnight:
            peaks.end_day(terms, mind.peaks, steps[morning:midnight])
            morning, midnight, knows_tomorrow = now, _end_of_day(steps, now), False
            _start_day(mind, steps[morning:midnight], period)
            period = max(period, step.period)
        is_new_hour = now == 0 or step.hour != last.hour
        if is_new_hour:
            peaks.start_hour(terms, mind.peaks, max(1, 31 - (step.day - step.month)))
        if reading.local_hour >= PLANNING_HOUR and not knows_tomorrow:
            knows_tomorrow, stop = True, _end_of_day(steps, midnight)
            if stop == len(steps):
                curves.set_flat(mind.tonight)
            tomorrow = slice(midnight, stop)
            _value_tomorrow(desk, mind, steps[tomorrow], readings[tomorrow], midnight - now)

        kept = kept_of(terms, step, level)
        if is_new_hour or (step.period >= 0 and midnight - now <= CLOSING_STEPS):
            planned_at = now
            stored = _plan_today(desk, mind, steps[now:midnight], readings[now:midnight], level)
        else:
            stored = _keep_to_plan(desk, mind, steps[now:midnight], now - planned_at, kept)
        stored, since = granted(terms, step, kept, stored), now - planned_at
        flows[now], level = flow_for(terms, stored), kept + stored
        reasons[now] = _reason(desk, mind.ahead[since], desk.slots[since], kept, flows[now])
        imported = import_of(step, flows[now])
        classes.count_import(mind.meter, step, imported)
        mind.peaks.hours_highest = max(mind.peaks.hours_highest, imported)
