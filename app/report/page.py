"""The report: each dashboard as a section of one HTML file that needs no network."""

from datetime import timedelta
from typing import Any

from plotly.offline import get_plotlyjs

from app.core.language.values import WARSAW
from app.db import Connection
from app.model.scenarios import Scenario
from app.panels import THIS, Dashboard, all_dashboards
from app.panels.queries import Selection, fetch, typical_week
from app.report import one_run
from app.report.blocks import Block, block, templates

_ANSWER = f"select record from output.latest_answer where {THIS} order by position"


def render_html(connection: Connection, scenario: Scenario) -> bytes:
    """Return the report of the scenario's newest run, in the current language."""

    def read(run_id: int, selection: Selection) -> dict[str, Any]:
        [run] = connection.execute("select * from output.run where run_id = %s", [run_id])
        week = typical_week(connection, selection.scenario)
        sections = [
            (dashboard, blocks)
            for dashboard in all_dashboards(connection)
            if (blocks := _blocks(connection, dashboard, selection, week))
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
            "outdated": one_run.out_of_date(connection, selection.scenario),
            "answer": fetch(connection, _ANSWER, selection).column("record"),
            "advice": [b for each, blocks in sections if each.name == "advice" for b in blocks],
            "sections": [(each, blocks) for each, blocks in sections if each.name != "advice"],
        }

    content = one_run.read(connection, scenario, read)
    return templates().get_template("page.html").render(content, plotly=get_plotlyjs()).encode()


def _blocks(
    connection: Connection, dashboard: Dashboard, whole_run: Selection, week: Selection
) -> list[Block]:
    panels = (panel for panel in dashboard.views if panel.in_report)
    blocks = (block(connection, panel, week if panel.is_week else whole_run) for panel in panels)
    return [each for each in blocks if not each.is_empty]
