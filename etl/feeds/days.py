"""Delivery days, which run from one Polish midnight to the next."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
from numpy.typing import NDArray

ZONE = ZoneInfo("Europe/Warsaw")
ONE_DAY = timedelta(days=1)


def today() -> date:
    return datetime.now(ZONE).date()


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), ZONE)


def minutes(day: date) -> int:
    return round((midnight(day + ONE_DAY).timestamp() - midnight(day).timestamp()) / 60)


def between(first_day: date, last_day: date) -> list[date]:
    return [first_day + ONE_DAY * n for n in range((last_day - first_day).days + 1)]


def local_days(rows: pd.DataFrame) -> NDArray[Any]:
    return pd.DatetimeIndex(rows.index).tz_convert(ZONE).date


def runs(days: Iterable[date], longest: int | None = None) -> list[tuple[date, date]]:
    """The first and last day of each stretch of days that follow each other."""
    found: list[tuple[date, date]] = []
    for day in sorted(set(days)):
        if found and day - found[-1][1] == ONE_DAY and (day - found[-1][0]).days != longest:
            found[-1] = found[-1][0], day
        else:
            found.append((day, day))
    return found


def text(days: Iterable[date]) -> str:
    """Like `2025-01-01 to 2025-01-31, 2025-03-02`."""
    parts = [str(first) if first == last else f"{first} to {last}" for first, last in runs(days)]
    return ", ".join(parts[:6]) + (f" and {len(parts) - 6} more stretches" if parts[6:] else "")
