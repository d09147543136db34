"""What the database holds of each price series."""

from datetime import date
from typing import Any

import pandas as pd
import psycopg
from psycopg.rows import dict_row, tuple_row

from etl.feeds import days
from etl.reader import reserves
from etl.series import MARKET_SERIES

_MINUTES_BY_DAY = """
    select (ts_utc at time zone 'Europe/Warsaw')::date, sum(step_minutes)
    from input.ceny_godzinowe
    where series = %s and price_pln_mwh is not null and ts_utc >= %s and ts_utc < %s
    group by 1
"""

_SUMMARY = """
    select
        series,
        (min(ts_utc) at time zone 'Europe/Warsaw')::date as first_day,
        (max(ts_utc) at time zone 'Europe/Warsaw')::date as last_day,
        count(*) as steps,
        array_agg(distinct step_minutes order by step_minutes) as step_minutes,
        sum(price_pln_mwh * step_minutes) / sum(step_minutes) as mean_pln_mwh
    from input.ceny_godzinowe
    where price_pln_mwh is not null
    group by series
    order by array_position(%s, series), series
"""

_HOURLY = """
    select date_bin('1 hour', ts_utc, '1990-01-01Z'), avg(price_pln_mwh)
    from input.ceny_godzinowe
    where series = %s and price_pln_mwh is not null and ts_utc between %s and %s
    group by 1
    order by 1
"""


def missing_minutes(
    connection: psycopg.Connection[Any], series: str, first_day: date, last_day: date
) -> dict[date, int]:
    """The days that are not whole, and how much of each has no price."""
    period = days.midnight(first_day), days.midnight(last_day + days.ONE_DAY)
    with connection.cursor(row_factory=tuple_row) as cursor:
        held = {row[0]: row[1] for row in cursor.execute(_MINUTES_BY_DAY, [series, *period])}
    lacking = {d: days.minutes(d) - held.get(d, 0) for d in days.between(first_day, last_day)}
    return {day: minutes for day, minutes in lacking.items() if minutes > 0}


def list_series(connection: psycopg.Connection[Any]) -> list[dict[str, Any]]:
    """Each series with its period, its mean and the stretches of days that are not whole."""
    with connection.cursor(row_factory=dict_row) as cursor:
        found = cursor.execute(_SUMMARY, [list(MARKET_SERIES)]).fetchall()
    for entry in found:
        missing = missing_minutes(
            connection, entry["series"], entry["first_day"], entry["last_day"]
        )
        entry["unit"] = reserves.UNIT if entry["series"] in reserves.SERIES else "PLN/MWh"
        entry["missing_hours"] = sum(missing.values()) / 60
        entry["missing"] = [{"first_day": a, "last_day": b} for a, b in days.runs(missing)]
    return found


def last_fetches(connection: psycopg.Connection[Any]) -> list[dict[str, Any]]:
    """The newest attempt of each source."""
    with connection.cursor(row_factory=dict_row) as cursor:
        return cursor.execute(
            "select distinct on (source) source, first_day, last_day, status, steps, message, "
            "fetched_at from input.price_fetch order by source, fetch_id desc"
        ).fetchall()


def first_load_day(connection: psycopg.Connection[Any]) -> date | None:
    with connection.cursor(row_factory=tuple_row) as cursor:
        [(first,)] = cursor.execute("select min(ts_utc) from input.konsumpcja")
    return first.astimezone(days.ZONE).date() if first else None


def hourly_prices(
    connection: psycopg.Connection[Any], series: str, first: pd.Timestamp, last: pd.Timestamp
) -> "pd.Series[float]":
    with connection.cursor(row_factory=tuple_row) as cursor:
        rows = cursor.execute(_HOURLY, [series, first, last]).fetchall()
    hours = pd.to_datetime([hour for hour, _ in rows], utc=True)
    return pd.Series([price for _, price in rows], hours, dtype=float)
