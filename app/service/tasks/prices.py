"""Keeping a source's prices current. Only missing days are asked for: most turns ask nothing."""

import logging
from datetime import date, datetime, time, timedelta

from app.db import Connection, scalar
from etl.errors import OperationError, Refusal
from etl.feeds import SOURCES, days, fetch_missing

INTERVAL = timedelta(minutes=15)
RECENT = timedelta(days=2)
PUBLISHED_FROM = time(13, 30)  # tomorrow's prices, in Warsaw; sometimes hours later
FIRST_DAY = date(2001, 1, 1)

# A failed recalculation may have lacked just these prices.
_HAS_LOOKED_BACK = """
    select error is null and done_at >= %s and not exists (
        select from output.recalc_queue
        where kind = 'recalculate' and status = 'failed' and finished_at > done_at
    )
    from util.scheduled_task where task = %s
"""

# The first day of the scenarios that use these series, or of all that was ever fetched.
_FIRST_WANTED = """
    select least(
        min((lower(util.span((site, 'load'))) at time zone 'Europe/Warsaw')::date),
        min(make_date(moved.value::integer, 1, 1)),
        (select min(first_day) from input.price_fetch where source = %s)
    )
    from util.price_user
    inner join params.value_by_scenario('profile_year') as moved using (site, scenario)
    where series = any(%s)
"""

log = logging.getLogger("energia.scheduler")


def task_name(source: str) -> str:
    return f"prices_{source}"


def series_of(source: str) -> list[str]:
    if source not in SOURCES:
        raise Refusal(
            "no_such_source",
            'ENERGIA_PRICE_SOURCES: there is no source "{source}"; use {sources}.',
            source=source,
            sources=list(SOURCES),
        )
    return [name for feed in SOURCES[source] for name in feed.series]


def fetch_prices(source: str, connection: Connection, now: datetime) -> datetime:
    """Fetch the latest days; once a day also the older ones, which catches up after downtime."""
    local = now.astimezone(days.ZONE)
    today = local.date()
    first_day = today - RECENT
    if not scalar(connection, _HAS_LOOKED_BACK, [days.midnight(today), task_name(source)]):
        wanted = scalar(connection, _FIRST_WANTED, [source, series_of(source)]) or first_day
        first_day = max(min(first_day, wanted), FIRST_DAY)
    last_day = today + days.ONE_DAY if local.time() >= PUBLISHED_FROM else today

    fetched = fetch_missing(connection, source, first_day, last_day)
    for series, steps in fetched.stored_steps.items():
        log.info("Stored %s steps of %s from %s.", steps, series, source)
    for warning in fetched.warnings:
        log.warning("%s: %s", source, warning)
    if fetched.errors:
        raise OperationError(" ".join(fetched.errors))
    return now + INTERVAL
