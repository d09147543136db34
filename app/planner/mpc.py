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
    Record,
    Records,
    Workspace,
)
from app.planner.schedule import CLASS, PEAK, PRICE, SURPLUS, Codes
from app.planner.step import find_corners, flow_for, granted, import_of, kept_of

# No setting is in kW or kWh: each is a time, a chance, or a share of what the site itself shows.

# A reserve is kept for a load this many standard errors above the forecast.
RESERVE_STANDARD_ERRORS = (1.0, 2.0, 3.0)
ERROR_CHANCES = (0.04, 0.006, 0.001)  # that each of those errors begins within an hour
SUM_ERROR_SHARE = 0.5  # the error of a day's sum, as a share of the sum of its steps' errors
CLASS_MARGIN = 0.5  # how far inside a class's limit to aim, in standard errors of that sum
# One standard error of margin may cost this share of the fee that a better class would save.
MARGIN_COST_SHARE = 0.25
METERED_EXCESS_WEIGHT = 2.0  # an excess that the meter shows counts this many times a forecast one
CLOSING_STEPS = 8  # On a day with a class, each of the last steps gets a new plan.


class ControllerState(NamedTuple):
    """What the controller carries from step to step."""

    series: Records  # load and generation
    ahead: Records  # the steps being planned, as forecast
    errors: Array  # the standard error of each of those
    peaks: Record
    meter: Record  # of the present capacity period
    midnight_cost: Curve  # the cost of the level at midnight


def solve(problem: DispatchProblem) -> tuple[Floats, Codes]:
    """Return each step's flow in MWh, and the code of its reason."""
    unit_mwh = problem.battery.usable_mwh
    steps, constants = records.packed(problem, unit_mwh), records.constants_of(problem, unit_mwh)
    steps["battery_export_limit"][(steps["period"] >= 0) & ~steps["is_peak"]] = 0
    constants["shape"], constants["repairs"], constants["tolerance_pln"] = RELAXED, 0, 5
    longest = round(25 / problem.dt_h)
    state = ControllerState(
        forecast.new_series(),
        np.zeros(longest, STEP),
        np.zeros(longest),
        peaks.new_peaks(),
        np.zeros(1, METER)[0],
        np.zeros(1, CURVE)[0],
    )
    flows, reasons = np.zeros(len(steps)), np.zeros(len(steps), np.int16)
    readings = forecast.readings(problem.steps, unit_mwh)
    _control(records.new_workspace(constants, longest, 2), state, steps, readings, flows, reasons)
    return flows * unit_mwh, reasons


@kernel
def _end_of_day(steps: Records, start: int) -> int:
    stop = start
    while stop < len(steps) and steps[stop].day == steps[start].day:
        stop += 1
    return stop


@kernel
def _forecast(
    constants: Record, state: ControllerState, steps: Records, readings: Records, lead: int
) -> None:
    """Put these steps into `state.ahead` with their forecast. The first is `lead` steps away."""
    for t in range(len(steps)):
        load, load_error = forecast.expected(state.series[0], readings[t], lead + t)
        made, made_error = forecast.expected(state.series[1], readings[t], lead + t)
        state.ahead[t] = steps[t]
        state.ahead[t].net = load - made
        state.errors[t] = math.sqrt(load_error**2 + made_error**2)
        peaks.charge_excess(constants, state.peaks, state.ahead[t], 0.0, constants.dt_h)


@kernel
def _set_reserves(work: Workspace, state: ControllerState, count: int) -> None:
    """Set the levels that would shave the coming peaks if the load ran above its forecast.

    Falling short of one costs the fee for the peak, times the chance of such an error.
    """
    constants = work.constants
    for t in range(count):
        work.slots[t].reserves = 0
    for reserve in range(RESERVES):
        needed = 0.0
        for t in range(count - 1, 0, -1):
            step, slot = state.ahead[t], work.slots[t - 1]
            high_load = step.net + RESERVE_STANDARD_ERRORS[reserve] * state.errors[t]
            ceiling, price = step.import_limit, constants.unserved_price
            if step.hinges and state.peaks.level[1] < ceiling:
                ceiling, price = state.peaks.level[1], constants.excess_price * constants.dt_h
            if high_load > ceiling:
                shaved = min(high_load - ceiling, constants.discharge)
                needed = min(1.0, needed + shaved / constants.eta_dis)
                slot.reserve[slot.reserves] = needed
                slot.reserve_price[slot.reserves] = price * ERROR_CHANCES[reserve] * constants.dt_h
                slot.reserves += 1
            else:
                room = max(0.0, step.charging_import_limit - high_load)
                needed = max(0.0, needed - min(room, constants.charge) * constants.eta_ch)


@kernel
def _set_margin(work: Workspace, state: ControllerState, count: int) -> None:
    """Set the standard error of the period's balance, and the margin that follows from it."""
    constants, meter = work.constants, work.meter
    ratio, errors, peak = classes.ratio_of(constants, meter, 0), 0.0, meter.peak
    for t in range(count):
        errors += state.errors[t] * (1.0 if state.ahead[t].is_peak else ratio)
        peak += max(0.0, state.ahead[t].net) * state.ahead[t].is_peak
    meter.standard_error = SUM_ERROR_SHARE * errors
    meter.margin = CLASS_MARGIN * meter.standard_error
    at_stake_pln = peak * (constants.class_price[constants.classes - 1] - constants.class_price[0])
    work.search.highest = min(
        HIGHEST_MULTIPLIER, MARGIN_COST_SHARE * at_stake_pln / (meter.standard_error + 1e-9)
    )


@kernel
def _start_day(state: ControllerState, today: Records, last_period: int) -> None:
    if today[0].period >= 0 and today[0].period != last_period:
        classes.reset(state.meter)
    classes.count_steps(state.meter, today)
    for series in range(2):
        forecast.fit(state.series[series])


@kernel
def _value_tomorrow(
    work: Workspace, state: ControllerState, steps: Records, readings: Records, lead: int
) -> None:
    """Set the cost of each level at midnight, from a plan for tomorrow.

    The end of tomorrow is not known yet, so it is valued with the previous such curve.
    """
    _forecast(work.constants, state, steps, readings, lead)
    classes.reset(work.meter)
    classes.count_steps(work.meter, steps)
    _set_reserves(work, state, len(steps))
    _set_margin(work, state, len(steps))
    curves.copy(state.midnight_cost, work.to_beat, -state.midnight_cost.y[0])
    classes.value(work, state.ahead[: len(steps)], work.to_beat, state.midnight_cost)
    curves.make_hull(state.midnight_cost)


@kernel
def _read_meter(constants: Record, state: ControllerState, expected: Record, step: Record) -> None:
    """Replace the present step's forecast with what the meter shows."""
    expected.net = step.net
    free = state.peaks.hours_highest
    peaks.charge_excess(
        constants, state.peaks, expected, free, METERED_EXCESS_WEIGHT * constants.dt_h
    )


@kernel
def _plan_today(
    work: Workspace, state: ControllerState, steps: Records, readings: Records, level: float
) -> Any:
    """Plan from the present step to midnight, and return what to store now."""
    meter, search, count = work.meter, work.search, len(steps)
    _forecast(work.constants, state, steps, readings, 0)
    _read_meter(work.constants, state, state.ahead[0], steps[0])
    state.errors[0] = 0
    classes.reset(meter)
    if steps[0].period >= 0:
        classes.carry(state.meter, meter)
    _set_reserves(work, state, count)
    _set_margin(work, state, count)
    search.guess = 1.3 * search.multiplier if search.multiplier > 0 else FIRST_MULTIPLIER
    classes.plan(work, state.ahead[:count], level, state.midnight_cost)
    return work.plans[BEST, 0]


@kernel
def _follow_plan(
    work: Workspace, state: ControllerState, steps: Records, since: int, kept: float
) -> Any:
    """Return what to store `since` steps after the plan, by its prices and its cost to go."""
    constants, search = work.constants, work.search
    present, slot = state.ahead[since], work.slots[since]
    peak_price = constants.class_price[search.class_no] + search.multiplier
    other_price = -search.multiplier * classes.ratio_of(constants, work.meter, search.class_no)
    # The cost to go is that of the last sweep, which need not be the best plan's.
    is_swept = search.last_class_no == search.class_no and search.last == search.multiplier
    if since == 1 and present.period >= 0 and not is_swept:
        planned = state.ahead[: len(steps) + 1]
        sweeps.backward(work, planned, state.midnight_cost, peak_price, other_price)
    _read_meter(constants, state, present, steps[0])
    find_corners(constants, present, slot)
    sweeps.set_cost(present, slot, peak_price, other_price, work.cost)
    return sweeps.choose(work.cost, work.values[since + 1], kept)


@kernel
def _reason(work: Workspace, step: Record, slot: Record, kept: float, flow: float) -> int:
    if step.net > step.import_limit or (step.hinges and step.net > step.knot[0]):
        return PEAK
    if 0 < flow <= -step.net + 1e-9:
        return SURPLUS
    if flow >= 0 and slot.reserves and kept < slot.reserve[0] + 1e-3:
        return PEAK
    is_helping = flow <= 0 if step.is_peak else flow >= 0
    return CLASS if work.search.multiplier > 0 and is_helping else PRICE


@entry
def _control(
    work: Workspace,
    state: ControllerState,
    steps: Records,
    readings: Records,
    flows: Array,
    reasons: Array,
) -> None:
    constants, level, period = work.constants, work.constants.initial, -1
    morning = midnight = planned_at = 0
    knows_tomorrow = False
    curves.set_flat(state.midnight_cost)
    for now in range(len(steps)):
        step, reading, last = steps[now], readings[now], steps[max(0, now - 1)]
        for series in range(2):
            forecast.learn(state.series[series], reading, reading.value[series], constants.dt_h)
        if step.hour != last.hour:
            peaks.end_hour(constants, state.peaks)
        if step.month != last.month:
            peaks.start_month(state.peaks)
        if now == midnight:
            peaks.end_day(constants, state.peaks, steps[morning:midnight])
            morning, midnight, knows_tomorrow = now, _end_of_day(steps, now), False
            _start_day(state, steps[morning:midnight], period)
            period = max(period, step.period)
        is_new_hour = now == 0 or step.hour != last.hour
        if is_new_hour:
            peaks.start_hour(constants, state.peaks, max(1, 31 - (step.day - step.month)))
        if reading.local_hour >= PLANNING_HOUR and not knows_tomorrow:
            knows_tomorrow, stop = True, _end_of_day(steps, midnight)
            if stop == len(steps):
                curves.set_flat(state.midnight_cost)
            tomorrow = slice(midnight, stop)
            _value_tomorrow(work, state, steps[tomorrow], readings[tomorrow], midnight - now)

        kept = kept_of(constants, step, level)
        if is_new_hour or (step.period >= 0 and midnight - now <= CLOSING_STEPS):
            planned_at = now
            stored = _plan_today(work, state, steps[now:midnight], readings[now:midnight], level)
        else:
            stored = _follow_plan(work, state, steps[now:midnight], now - planned_at, kept)
        stored, since = granted(constants, step, kept, stored), now - planned_at
        flows[now], level = flow_for(constants, stored), kept + stored
        reasons[now] = _reason(work, state.ahead[since], work.slots[since], kept, flows[now])
        imported = import_of(step, flows[now])
        classes.count_import(state.meter, step, imported)
        state.peaks.hours_highest = max(state.peaks.hours_highest, imported)
