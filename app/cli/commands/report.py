"""`energia report`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import progress, say
from app.cli.options import Lang, ScenarioName, Site
from app.core.language import _
from etl.errors import Refusal


def report(
    html: Annotated[
        Path | None,
        typer.Argument(metavar="[OUT.html]", help="report.html, unless --xlsx or --pdf is given."),
    ] = None,
    xlsx: Annotated[
        Path | None, typer.Option(metavar="OUT.xlsx", help="Write the workbook to this file.")
    ] = None,
    pdf: Annotated[
        Path | None,
        typer.Option(metavar="OUT.pdf", help="Print the report with Chromium, Chrome or Edge."),
    ] = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    lang: Lang = None,
) -> None:
    """Write a scenario's newest run as an HTML report, a PDF or a workbook. Nothing is computed."""
    from app import db
    from app.model.scenarios import Scenario
    from app.report import write
    from app.report.pdf import require_browser

    if not (html or xlsx or pdf):
        html = Path("report.html")
    if html and html.suffix.lower() in (".xlsx", ".pdf", ".csv"):
        raise Refusal(
            "misleading_report_name",
            "The report is HTML, so {path} is a misleading name. --xlsx writes the workbook, and "
            "--pdf prints the report to PDF.",
            path=html,
        )
    paths = [path for path in (html, xlsx, pdf) if path]
    for path in paths:
        if [other.resolve() for other in paths].count(path.resolve()) > 1:
            raise Refusal(
                "output_twice",
                "{path} is given twice; each output needs a file of its own.",
                path=path,
            )
    if pdf:
        require_browser()
    with progress("Writing the report"), db.connect() as connection:
        write(connection, Scenario(site, scenario), html, xlsx, pdf)
    say(_("Wrote {path}.", path=f" {_('and')} ".join(map(str, paths))))


def register(cli: typer.Typer) -> None:
    cli.command()(report)
