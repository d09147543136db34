"""Running a panel's query without Grafana: its variables and macros are filled in here."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from psycopg import sql
from psycopg.rows import tuple_row

from app.db import Connection
from app.panels.model import SCENARIO, SITE
from app.scenarios import Scenario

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
    """What Grafana's pickers hold."""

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


def whole_run(connection: Connection, scenario: Scenario, run_id: int) -> Selection:
    period = connection.execute(
        "select start_utc as start, end_utc as end from output.run where run_id = %s", [run_id]
    ).fetchall()[0]
    return Selection(scenario, **period)


def fetch(connection: Connection, query: str, selection: Selection) -> Result:
    values = {
        SITE: selection.scenario.site,
        SCENARIO: selection.scenario.name,
        "$__timeFrom()": selection.start.isoformat(),
        "$__timeTo()": selection.end.isoformat(),
    }
    # In one pass, so that a name which looks like a variable stays a name.
    text = re.sub(
        "|".join(map(re.escape, values)),
        lambda found: sql.quote(values[found[0]], connection),
        query,
    )
    cursor = connection.cursor(row_factory=tuple_row).execute(text.encode(), prepare=False)
    return Result([column.name for column in cursor.description or []], cursor.fetchall())
