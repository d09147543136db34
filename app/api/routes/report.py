"""The report and the workbook of a scenario's newest run."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from app.api.dependencies import SCENARIO_PATH, Database, KnownScenario, or_404
from app.core import language
from app.db import Connection
from app.model import runs
from app.model.scenarios import Scenario
from app.report import XLSX, render_html, render_pdf, render_workbook

router = APIRouter(tags=["report"])

Lang = Literal["en", "pl"] | None  # None is the service's ENERGIA_LANG
_NO_RUN = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>energia</title>
<h1>Nothing has been computed yet</h1>
<p>The newest report will be here. Start a study in the <a href="app">web app</a>, or compute a
sample with <code>energia demo</code>. See also the <a href="docs">API</a>.
"""


@router.get("/", response_class=HTMLResponse)
def current_report(
    connection: Database, site: str | None = None, scenario: str | None = None, lang: Lang = None
) -> Response:
    """The report of the scenario that was computed last, unless one is named."""
    if site is not None or scenario is not None:
        return get_report(connection, Scenario(site or "default", scenario or "default"), lang)
    newest = connection.execute(
        "select site, scenario as name from output.run order by run_id desc limit 1"
    ).fetchone()
    return get_report(connection, Scenario(**newest), lang) if newest else HTMLResponse(_NO_RUN)


@router.get(SCENARIO_PATH + "/report.html", response_class=HTMLResponse)
def get_report(connection: Database, known: KnownScenario, lang: Lang = None) -> Response:
    """One HTML file that needs no network."""
    return HTMLResponse(_rendered(render_html, connection, known, lang))


@router.get(
    SCENARIO_PATH + "/report.pdf",
    response_class=Response,
    responses={200: {"content": {"application/pdf": {}}}},
)
def get_pdf(connection: Database, known: KnownScenario, lang: Lang = None) -> Response:
    """The same, printed by a Chromium, Chrome or Edge on the service's machine."""
    return Response(
        _rendered(render_pdf, connection, known, lang),
        media_type="application/pdf",
        headers={"Content-Disposition": 'attachment; filename="report.pdf"'},
    )


@router.get(
    SCENARIO_PATH + "/report.xlsx",
    response_class=Response,
    responses={200: {"content": {XLSX: {}}}},
)
def get_workbook(connection: Database, known: KnownScenario, lang: Lang = None) -> Response:
    """Summary, months, steps and parameters."""
    return Response(
        _rendered(render_workbook, connection, known, lang),
        media_type=XLSX,
        headers={"Content-Disposition": 'attachment; filename="report.xlsx"'},
    )


def _rendered(
    render: Callable[[Connection, Scenario], bytes],
    connection: Connection,
    scenario: Scenario,
    lang: Lang,
) -> bytes:
    with or_404():
        runs.latest_run_id(connection, scenario)
    with language.using(lang):
        return render(connection, scenario)
