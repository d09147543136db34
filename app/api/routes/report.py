"""The report and the workbook of a scenario's newest run."""

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from app import runs
from app.api.dependencies import SCENARIO_PATH, Database, KnownScenario, or_404
from app.report import render_html, render_workbook
from app.scenarios import Scenario

router = APIRouter(tags=["report"])

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NO_RUN = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>energia</title>
<h1>Nothing has been computed yet</h1>
<p>The newest report will be here. <code>energia demo</code> computes a sample, and
<code>energia run --load FILE --prices FILE</code> your own site.
See also the <a href="docs">API</a>.
"""


@router.get("/", response_class=HTMLResponse)
def current_report(
    connection: Database, site: str | None = None, scenario: str | None = None
) -> Response:
    """The report of the scenario that was computed last, unless one is named."""
    if site is not None or scenario is not None:
        return get_report(connection, Scenario(site or "default", scenario or "default"))
    newest = connection.execute(
        "select site, scenario as name from output.run order by run_id desc limit 1"
    ).fetchone()
    return get_report(connection, Scenario(**newest)) if newest else HTMLResponse(_NO_RUN)


@router.get(SCENARIO_PATH + "/report.html", response_class=HTMLResponse)
def get_report(connection: Database, known: KnownScenario) -> Response:
    """One HTML file that needs no network."""
    with or_404():
        runs.latest_run_id(connection, known)
    return HTMLResponse(render_html(connection, known))


@router.get(
    SCENARIO_PATH + "/report.xlsx",
    response_class=Response,
    responses={200: {"content": {XLSX: {}}}},
)
def get_workbook(connection: Database, known: KnownScenario) -> Response:
    """Summary, months, steps and parameters."""
    with or_404():
        runs.latest_run_id(connection, known)
    return Response(
        render_workbook(connection, known),
        media_type=XLSX,
        headers={"Content-Disposition": 'attachment; filename="report.xlsx"'},
    )
