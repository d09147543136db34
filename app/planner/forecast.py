"""Load and generation to come, from the meter's past alone.

A forecast is the mean of like days at that time of day, plus a part of the present error. Errors
are measured against their usual size at their time of day, so a cloudy noon says little of the
night. How much of an error remains after each lead time is learned from the site itself.
"""

import math
from typing import Any

import numpy as np

from app.planner.compiled import kernel
from app.planner.problem import StepArrays
from app.planner.records import Record, Records

TIMES = 96  # the most steps that a day has by the clock
LEADS = 128  # steps; a power of two
LOAD_DAYS, GENERATION_DAYS = 5, 10  # how many days a running mean spans
WEEKS = 6  # the same, for how a weekday differs from its like days
SPREAD_DAYS = 20  # the same, for an error's usual size
SMOOTHING_H = 3

# `kind` is 1 on a working day, and `weekday` is 7 on a holiday.
READING = np.dtype(
    [("value", "f8", 2), *((name, "i4") for name in ("time", "kind", "weekday", "local_hour"))],
    align=True,
)

# What is known of one series. The forecast for a lead is by_error × error + by_trend × trend.
SERIES = np.dtype(
    [
        *((name, "f8", (2, TIMES)) for name in ("mean", "spread", "seen")),
        *((name, "f8", (8, TIMES)) for name in ("offset", "weeks")),
        *((name, "f8", LEADS) for name in ("errors", "trends", "with_error", "with_trend")),
        *((name, "f8", LEADS) for name in ("by_error", "by_trend", "unexplained")),
        *((name, "f8") for name in ("error_2", "trend_2", "error_trend", "last", "days")),
        *((name, "i8") for name in ("count", "has_kinds")),
    ],
    align=True,
)


def readings(steps: StepArrays, unit_mwh: float) -> Records:
    found = np.zeros(len(steps), READING)
    found["value"] = np.column_stack([steps.load_mwh, steps.generation_mwh]) / unit_mwh
    found["time"], found["local_hour"] = steps.time_of_day, steps.local_hour
    weekday = steps.day % 7  # day 0 is a Monday
    found["kind"] = steps.is_working_day
    found["weekday"] = np.where(steps.is_working_day | (weekday >= 5), weekday, 7)
    return found


def new_series() -> Records:
    """Return the records of load and generation, before the first reading."""
    series = np.zeros(2, SERIES)
    series["days"], series["has_kinds"] = (LOAD_DAYS, GENERATION_DAYS), (1, 0)
    return series


@kernel
def _usual(series: Record, reading: Record) -> Any:
    """Return the mean and the usual error at a reading's time. Its value is not used."""
    kind, time = reading.kind * series.has_kinds, reading.time
    if series.seen[kind, time] == 0:
        kind = 1 - kind
        if series.seen[kind, time] == 0:
            return series.last, 0.0
    mean = series.mean[kind, time] + series.offset[reading.weekday, time]
    return mean, series.spread[kind, time]


@kernel
def expected(series: Record, reading: Record, lead: int) -> Any:
    """Return the value `lead` steps after the last that was learned, and its standard error."""
    mean, spread = _usual(series, reading)
    now, lead = (series.count - 1) % LEADS, min(lead, LEADS - 1)
    error = series.by_error[lead] * series.errors[now] + series.by_trend[lead] * series.trends[now]
    return max(0.0, mean + spread * error), spread * series.unexplained[lead]


@kernel
def learn(series: Record, reading: Record, value: float, dt_h: float) -> None:
    kind, time, weekday = reading.kind * series.has_kinds, reading.time, reading.weekday
    mean, spread = _usual(series, reading)
    error = min(max((value - mean) / spread, -4.0), 4.0) if spread > 1e-9 else 0.0
    now = series.count % LEADS
    trend = series.trends[(now + LEADS - 1) % LEADS]
    trend += (error - trend) * dt_h / SMOOTHING_H
    series.errors[now], series.trends[now] = error, trend
    series.error_2 += error * error
    series.trend_2 += trend * trend
    series.error_trend += error * trend
    for lead in range(1, min(LEADS, int(32 / dt_h))):
        then = (now - lead) & (LEADS - 1)
        series.with_error[lead] += error * series.errors[then]
        series.with_trend[lead] += error * series.trends[then]

    seen = series.seen[kind, time]
    if seen > 0:
        spread = series.spread[kind, time] ** 2
        spread += ((value - mean) ** 2 - spread) / min(seen, SPREAD_DAYS)
        series.spread[kind, time] = math.sqrt(spread)
    if seen > 0 and series.has_kinds:
        series.weeks[weekday, time] += 1
        series.offset[weekday, time] += (value - mean) / min(series.weeks[weekday, time] + 3, WEEKS)
    plain = value - series.offset[weekday, time]
    series.mean[kind, time] += (plain - series.mean[kind, time]) / min(seen + 1, series.days)
    series.seen[kind, time], series.last, series.count = seen + 1, value, series.count + 1


@kernel
def fit(series: Record) -> None:
    """For each lead, fit an error to the earlier error and trend, by least squares."""
    error_2, trend_2, both = series.error_2 + 10, series.trend_2 + 10, series.error_trend
    determinant = error_2 * trend_2 - both * both
    for lead in range(1, LEADS):
        with_error, with_trend = series.with_error[lead], series.with_trend[lead]
        series.by_error[lead] = (with_error * trend_2 - with_trend * both) / determinant
        series.by_trend[lead] = (with_trend * error_2 - with_error * both) / determinant
        explained = series.by_error[lead] * with_error + series.by_trend[lead] * with_trend
        series.unexplained[lead] = math.sqrt(max(0.0, 1 - explained / error_2))
