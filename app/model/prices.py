"""Prices for a site that has only a load: fetched from PSE, for the period nearest to its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd
from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from etl.errors import InputError, OperationError, Refusal
from etl.feeds import days, fetch_missing, pse, stored
from etl.messages import Message

_PSE_SERIES = ("fixing_ii", "rce")

_CHANGED = "params.with_changes(params.of_scenario(%(site)s, %(scenario)s), %(changes)s)"
_DAYS = f"""
    select (lower(period) at time zone 'Europe/Warsaw')::date as first_day,
        ((upper(period) - interval '1 minute') at time zone 'Europe/Warsaw')::date as last_day
    from util.time_axis(%(site)s, {_CHANGED})
"""
_LACKING = f"""
    select array(
        select name from unnest(%(series)s::text[]) as name
        where not util.has_prices(name, (util.time_axis(%(site)s, p)).period, p.max_gap_h)
    )
    from {_CHANGED} as p
"""


@dataclass(frozen=True)
class FetchedPrices:
    """`changes` are the parameters with which the scenario runs on the prices. None is saved.

    `messages` say which prices these are and what was done to the period. They belong in the
    answer. `warnings` are the feed's own.
    """

    changes: dict[str, Any]
    messages: list[Message]
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Period:
    """Delivery days on which the load can be run, and the parameters that put it there."""

    first_day: date
    last_day: date
    changes: dict[str, Any] = field(default_factory=dict)
    is_narrowed: bool = False


def fetch_for_load(
    connection: Connection,
    scenario: Scenario,
    report: Callable[[str], None] = lambda _: None,
    feed_connection: Connection | None = None,
) -> FetchedPrices:
    """Fetch what the scenario lacks of `fixing_ii`, and of `rce` where export is paid by it.

    Raises InputError when no period fits, and OperationError when PSE fails. The prices are stored
    on `feed_connection`, which commits each day at once, so that they stay whatever follows.
    """
    p = {row["name"]: row["value"] for row in scenarios.parameters(connection, scenario)}
    bought = p["price_series"] if p["price_series"] in _PSE_SERIES else "fixing_ii"
    changes = {} if bought == p["price_series"] else {"price_series": bought}
    sold = scalar(connection, f"select util.export_series({_CHANGED})", _key(scenario, changes))
    series = [bought, sold] if sold in _PSE_SERIES else [bought]

    own = _period(connection, scenario, {})
    for period in _periods(connection, scenario, own, may_move=p["profile_year"] is None):
        arguments = _key(scenario, period.changes) | {"series": series}
        warnings: list[str] = []
        if _is_published(period):
            fetched = fetch_missing(
                feed_connection or connection,
                "pse",
                period.first_day,
                period.last_day,
                only=series,
                report=report,
            )
            warnings = fetched.warnings
            if lacking := scalar(connection, _LACKING, arguments):
                if fetched.errors:
                    raise OperationError(f"The prices could not be fetched. {fetched.errors[0]}")
                if period is own:
                    raise _gap_error(connection, lacking[0], own)
                continue
        elif scalar(connection, _LACKING, arguments):
            continue
        return FetchedPrices(changes | period.changes, _messages(series, own, period), warnings)
    raise Refusal(
        "no_period_with_prices",
        "The run covers {first_day} to {last_day}, and PSE has no whole period to match: "
        "its prices begin on {since}. Import prices from a file, or choose other days "
        "with profile_year, period_start and period_end.",
        "profile_year",
        first_day=own.first_day,
        last_day=own.last_day,
        since=pse.FIRST_DAY,
    )


def _key(scenario: Scenario, changes: dict[str, Any]) -> dict[str, Any]:
    return {"site": scenario.site, "scenario": scenario.name, "changes": Jsonb(changes)}


def _period(connection: Connection, scenario: Scenario, changes: dict[str, Any]) -> _Period:
    [row] = connection.execute(_DAYS, _key(scenario, changes))
    if row["first_day"] is None:
        raise Refusal("no_load", 'Site "{site}" has no load yet.', "load", site=scenario.site)
    return _Period(row["first_day"], row["last_day"])


def _is_published(period: _Period) -> bool:
    return period.first_day >= pse.FIRST_DAY and period.last_day <= days.today()


def _periods(
    connection: Connection, scenario: Scenario, own: _Period, *, may_move: bool
) -> Iterator[_Period]:
    """The best first: the scenario's own days, then the same days in the newest year.

    Where a load of several years does not fit whole, its last twelve months may.
    """
    yield own
    yield from _last_year(own)
    if not may_move:
        return
    unlimited = {"period_start": None, "period_end": None}
    load = _period(connection, scenario, unlimited)
    years = load.last_day.year - load.first_day.year
    for year in range(days.today().year, pse.FIRST_DAY.year - years - 1, -1):
        moved = _period(connection, scenario, unlimited | {"profile_year": year})
        changes: dict[str, Any] = {"profile_year": year}
        if own != load:  # period_start and period_end are days of the moved load.
            shift = moved.first_day - load.first_day
            moved = _Period(own.first_day + shift, min(own.last_day + shift, moved.last_day))
            changes |= {"period_start": str(moved.first_day), "period_end": str(moved.last_day)}
        whole = _Period(moved.first_day, moved.last_day, changes)
        yield whole
        yield from _last_year(whole)


def _last_year(period: _Period) -> Iterator[_Period]:
    first_day = (pd.Timestamp(period.last_day + days.ONE_DAY) - pd.DateOffset(years=1)).date()
    if first_day > period.first_day:
        changes = period.changes | {"period_start": str(first_day)}
        yield _Period(first_day, period.last_day, changes, is_narrowed=True)


def _gap_error(connection: Connection, series: str, period: _Period) -> InputError:
    missing = stored.missing_minutes(connection, series, period.first_day, period.last_day)
    return Refusal(
        "gap_in_fetched_prices",
        "PSE has no {series} prices for {days}. Import them from a file, raise "
        "max_gap_h to interpolate them, or choose other days with profile_year.",
        "max_gap_h",
        series=series,
        days=days.text(missing),
    )


def _messages(series: list[str], own: _Period, period: _Period) -> list[Message]:
    said = [
        Message(
            "prices_from_pse",
            "The day-ahead prices are those that PSE publishes ({series}), from {first_day} to "
            "{last_day}.",
            series=series,
            first_day=period.first_day,
            last_day=period.last_day,
        )
    ]
    if "profile_year" in period.changes:
        said.append(
            Message(
                "load_moved_to_prices",
                "The load is from {first_day} to {last_day}, which PSE's prices do not cover: they "
                "begin on {since}. It is moved to {year}, the newest year that they wholly cover, "
                "and keeps its weekdays.",
                first_day=own.first_day,
                last_day=own.last_day,
                since=pse.FIRST_DAY,
                year=period.changes["profile_year"],
            )
        )
    if period.is_narrowed:
        said.append(
            Message(
                "load_narrowed_to_prices",
                "PSE's prices do not cover the whole load, so only its last twelve months are "
                "used.",
            )
        )
    return said
