"""Prices from PSE, instrat and tge.pl into `input.ceny_godzinowe`."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import pandas as pd
import psycopg

from etl.errors import Refusal
from etl.feeds import clock_check, days, instrat, pse, stored, tge
from etl.feeds.feed import Feed
from etl.feeds.http import FeedError, UnreachableError
from etl.reader import reserves
from etl.series import Series
from etl.store import store_all

SOURCES = {
    "pse": pse.FEEDS,
    "instrat": instrat.FEEDS,
    "tge": tge.FEEDS,
    "pse_reserves": pse.RESERVE_FEEDS,
}
DEFAULT_SOURCES = ("pse", "instrat")  # tge.pl allows personal use only

_FIRST_MARKET_DAY = date(2000, 7, 1)
_MAX_FAILURES = 3


@dataclass
class Fetched:
    """The outcome for one source. Days are delivery days.

    `stored_steps` counts the steps written for each series. `not_published` are days for which
    the source has no prices yet, in at least one series; `incomplete`, those that it has in part;
    `before_source`, those before its first day. `errors` is empty unless a request failed.
    """

    source: str
    first_day: date
    last_day: date
    stored_steps: dict[str, int] = field(default_factory=dict)
    not_published: list[date] = field(default_factory=list)
    incomplete: list[date] = field(default_factory=list)
    before_source: list[date] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def fetch_missing(
    connection: psycopg.Connection[Any],
    source: str,
    first_day: date,
    last_day: date,
    *,
    again: bool = False,
    only: Collection[str] | None = None,
    report: Callable[[str], None] = lambda _: None,
) -> Fetched:
    """Fetch the days that are not stored whole (with `again`, all) and store them.

    `only` names the series wanted, where not all of the source's are.

    A failed request raises nothing: it is in `errors` of the result. Each request is stored whole
    or not at all and leaves a row in `input.price_fetch`. Use an autocommit connection, so that
    no lock is held while a service is slow.
    """
    if source not in SOURCES:
        raise Refusal(
            "no_such_source",
            "The price source {source} is unknown: use {sources}.",
            "source",
            source=repr(source),
            sources=list(SOURCES),
        )
    if first_day > last_day:
        raise Refusal(
            "days_reversed",
            "The first day, {first_day}, is after the last, {last_day}.",
            first_day=first_day,
            last_day=last_day,
        )
    if first_day < _FIRST_MARKET_DAY or last_day.year > 2100:
        raise Refusal(
            "days_out_of_range",
            "Days must lie between {first_day} and the year 2100.",
            first_day=_FIRST_MARKET_DAY,
        )
    result = Fetched(source, first_day, last_day)
    for feed in SOURCES[source]:
        wanted = {
            name: set(
                days.between(first_day, last_day)
                if again
                else stored.missing_minutes(connection, name, first_day, last_day)
            )
            for name in feed.series
            if only is None or name in only
        }
        if not _fetch_feed(connection, feed, wanted, result, report):
            break
    for listed in (result.not_published, result.incomplete, result.before_source):
        listed[:] = sorted(set(listed))
    return result


def _fetch_feed(
    connection: psycopg.Connection[Any],
    feed: Feed,
    wanted: dict[str, set[date]],
    result: Fetched,
    report: Callable[[str], None],
) -> bool:
    """False when it is of no use to ask this source for more."""
    missing, tomorrow = set[date]().union(*wanted.values()), days.today() + days.ONE_DAY
    result.before_source += [day for day in missing if day < feed.since]
    result.not_published += [day for day in missing if day > tomorrow]
    askable = (day for day in missing if feed.since <= day <= tomorrow)
    failures = 0
    for number, (first, last) in enumerate(days.runs(askable, feed.days_per_request)):
        time.sleep(feed.pause_s if number else 0)
        what = f"{', '.join(wanted)}, {days.text(days.between(first, last))}"
        report(f"{result.source}: {what}")
        asked = {name: {d for d in some if first <= d <= last} for name, some in wanted.items()}
        try:
            status, steps, message = _fetch_days(connection, feed, asked, first, last, result)
        except FeedError as error:
            _record(connection, result.source, first, last, "failed", 0, f"{what}: {error}")
            result.errors.append(f"{result.source} ({what}): {error}")
            failures += 1
            if isinstance(error, UnreachableError) or failures == _MAX_FAILURES:
                return False
        else:
            _record(connection, result.source, first, last, status, steps, message)
    return True


def _fetch_days(
    connection: psycopg.Connection[Any],
    feed: Feed,
    asked: dict[str, set[date]],
    first: date,
    last: date,
    result: Fetched,
) -> tuple[str, int, str]:
    """One request. Gives the status, the steps written and the message for its record."""
    reply, fresh, steps = feed.ask(first, last), [], 0
    if reply:
        reading = reply.readings[0]
        if reply.unsure_clock:
            reading = clock_check.fitting(connection, reply.readings)
        for series in reading.series:
            rows = _on_days(series, asked.get(series.name, set()))
            fresh += [replace(series, rows=rows)] if len(rows) else []
        result.warnings += [w for w in reading.warnings if w not in result.warnings]
        parts = [replace(reading, series=[series]) for series in fresh]
        for series, outcome in zip(fresh, store_all(connection, parts), strict=True):
            written = outcome.written_steps
            result.stored_steps[series.name] = result.stored_steps.get(series.name, 0) + written
            steps += written

    received = {series.name: set(days.local_days(series.rows)) for series in fresh}
    said = []
    for name, wanted in asked.items():
        got = received.get(name, set())
        partly = got & stored.missing_minutes(connection, name, first, last).keys()
        result.not_published += wanted - got
        result.incomplete += partly
        for label, some in (
            ("stored", got - partly),
            ("in part", partly),
            ("not published", wanted - got),
        ):
            said += [f"{name} {label}: {days.text(some)}"] if some else []
    return "stored" if fresh else "not_published", steps, "; ".join(said)


def _on_days(series: Series, wanted: set[date]) -> pd.DataFrame:
    """Only these days, so that stored ones stay as they are.

    A day of zeros is a placeholder for energy prices, while a reserve may really be free.
    """
    rows = series.rows.dropna()
    day = pd.Series(days.local_days(rows), rows.index)
    is_real = (rows["value"] != 0).groupby(day).transform("any") | (series.name in reserves.SERIES)
    return rows[day.isin(wanted) & is_real]


def _record(
    connection: psycopg.Connection[Any],
    source: str,
    first: date,
    last: date,
    status: str,
    steps: int,
    message: str,
) -> None:
    connection.execute(
        "insert into input.price_fetch (source, first_day, last_day, status, steps, message) "
        "values (%s, %s, %s, %s, %s, %s)",
        [source, first, last, status, steps, message],
    )
