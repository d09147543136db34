"""The report: each dashboard as a section of one HTML file that needs no network."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from app.db import Connection
from app.panels import THIS, Dashboard, Panel, all_dashboards
from app.panels.queries import Result, Selection, fetch
from app.report import one_run
from app.report.figures import WARSAW, figure
from app.scenarios import Scenario

_ANSWER = f"select sentence from output.latest_answer where {THIS} order by position"


@dataclass(frozen=True)
class Block:
    panel: Panel
    result: Result
    figure: dict[str, Any] | None

    @property
    def number_columns(self) -> list[bool]:
        return [
            any(isinstance(value, int | float | Decimal) for value in self.result.column(name))
            for name in self.result.columns
        ]


def render_html(connection: Connection, scenario: Scenario) -> bytes:
    def read(run_id: int, selection: Selection) -> dict[str, Any]:
        [run] = connection.execute("select * from output.run where run_id = %s", [run_id])
        sections = [
            (dashboard, blocks)
            for dashboard in all_dashboards(connection)
            if (blocks := _blocks(connection, dashboard, selection))
        ]
        return {
            "run": run,
            "is_synthetic": any(
                file["source"].startswith("synthetic ")
                for used in run["inputs"]
                for file in used["files"]
            ),
            "first_day": selection.start.astimezone(WARSAW),
            "last_day": (selection.end - timedelta(seconds=1)).astimezone(WARSAW),
            "answer": fetch(connection, _ANSWER, selection).column("sentence"),
            "sections": sections,
        }

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["shown"] = _shown
    content = one_run.read(connection, scenario, read)
    return environment.get_template("page.html").render(content, plotly=get_plotlyjs()).encode()


def _blocks(connection: Connection, dashboard: Dashboard, selection: Selection) -> list[Block]:
    blocks = []
    for panel in dashboard.views:
        if panel.in_report and (result := fetch(connection, panel.sql, selection)).rows:
            drawn = figure(panel, result)
            if drawn is None or drawn["data"]:  # a chart of nothing but zeros is left out
                blocks.append(Block(panel, result, drawn))
    return blocks


def _shown(value: object) -> str:
    match value:
        case None:
            return "–"
        case bool():
            return "yes" if value else "no"
        case datetime():
            return f"{value.astimezone(WARSAW) if value.tzinfo else value:%Y-%m-%d %H:%M}"
        case float():
            return f"{value:z,.3f}".rstrip("0").rstrip(".").replace("-", "−")
        case int() | Decimal():
            return f"{Decimal(value):z,f}".replace("-", "−")
    return str(value)
