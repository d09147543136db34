"""`energia report`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import progress, say
from app.cli.options import ScenarioName, Site
from etl.errors import InputError


def report(
    html: Annotated[
        Path | None,
        typer.Argument(metavar="[OUT.html]", help="report.html, unless only --xlsx is given."),
    ] = None,
    xlsx: Annotated[
        Path | None, typer.Option(metavar="OUT.xlsx", help="Write the workbook to this file.")
    ] = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
) -> None:
    """Write a scenario's newest run as one HTML file, a workbook, or both. Nothing is computed."""
    from app import db
    from app.report import write
    from app.scenarios import Scenario

    if not html and not xlsx:
        html = Path("report.html")
    if html and html.suffix.lower() in (".xlsx", ".pdf", ".csv"):
        raise InputError(
            f"The report is HTML, so {html} is a misleading name. --xlsx writes the workbook, "
            "and a browser prints the report to PDF."
        )
    if html and xlsx and html.resolve() == xlsx.resolve():
        raise InputError(f"{html} is given twice; each output needs a file of its own.")
    with progress("Writing the report"), db.connect() as connection:
        write(connection, Scenario(site, scenario), html, xlsx)
    say(f"Wrote {' and '.join(str(path) for path in (html, xlsx) if path)}.")


def register(cli: typer.Typer) -> None:
    cli.command()(report)
