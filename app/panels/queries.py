"""Running a panel's query without Grafana: its variables and macros are filled in here."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

from psycopg import sql
from psycopg.rows import tuple_row

from app.core import language
from app.db import Connection, scalar
from app.model.scenarios import Scenario
from app.panels.model import NAMES, SCENARIO, SITE
from etl.messages import Message

SITES = """
    select site from input.site
    order by (select max(run_id) from output.run where run.site = site.site) desc nulls last, site
"""
SCENARIOS = f"""
    select scenario from params.scenario where site = {SITE}
    order by scenario <> 'default', scenario
"""


@dataclass(frozen=True)
class Selection:
    """A scenario and a time range, as Grafana's pickers choose them."""

    scenario: Scenario
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[tuple[Any, ...]]

    def column(self, name: str) -> list[Any]:
        position = self.columns.index(name)
        return [row[position] for row in self.rows]

    def said(self, verbatim: Collection[str] = NAMES) -> "Result":
        """Return the rows in the current language. The `verbatim` columns stay as they are."""
        if language.current() == language.ENGLISH:
            return self
        once = lru_cache(maxsize=None, typed=True)(language.said)  # a column repeats its few labels
        kept = [name in verbatim for name in self.columns]
        rows = [
            tuple(
                cell if is_kept or not isinstance(cell, str) else once(cell)
                for cell, is_kept in zip(row, kept, strict=True)
            )
            for row in self.rows
        ]
        return Result(self.columns, rows)


def whole_run(connection: Connection, scenario: Scenario, run_id: int) -> Selection:
    period = connection.execute(
        "select start_utc as start, end_utc as end from output.run where run_id = %s", [run_id]
    ).fetchall()[0]
    return Selection(scenario, **period)


def typical_week(connection: Connection, scenario: Scenario) -> Selection:
    """Return the median week of the scenario's newest run, by the energy discharged."""
    week = scalar(connection, "select output.typical_week(%s, %s)", scenario.key)
    return Selection(scenario, week.lower, week.upper)


def filled(connection: Connection, query: str, selection: Selection) -> str:
    """Return the query with Grafana's variables and macros replaced by literals."""
    values = {
        SITE: selection.scenario.site,
        SCENARIO: selection.scenario.name,
        "$__timeFrom()": selection.start.isoformat(),
        "$__timeTo()": selection.end.isoformat(),
    }
    # In one pass, so that a name which looks like a variable stays a name.
    return re.sub(
        "|".join(map(re.escape, values)),
        lambda found: sql.quote(values[found[0]], connection),
        query,
    )


def fetch(connection: Connection, query: str, selection: Selection) -> Result:
    """Return a query's rows. A cell that holds a message's record becomes a Message."""
    text = filled(connection, query, selection)
    cursor = connection.cursor(row_factory=tuple_row).execute(text.encode(), prepare=False)
    columns, rows = cursor.description or [], cursor.fetchall()
    if any(column.type_display == "jsonb" for column in columns):
        rows = [tuple(map(_read, row)) for row in rows]
    return Result([column.name for column in columns], rows)


def _read(cell: Any) -> Any:
    return Message.from_record(cell) if isinstance(cell, dict) and "template" in cell else cell
