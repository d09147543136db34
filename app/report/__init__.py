"""A scenario's newest run as files to hand on: the report, as HTML or PDF, and the workbook."""

from pathlib import Path

from app.core.files import replacing
from app.db import Connection
from app.model.scenarios import Scenario
from app.report.page import render_html
from app.report.pdf import printed
from app.report.workbook import render_workbook

__all__ = ["XLSX", "render_html", "render_pdf", "render_workbook", "write"]

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def render_pdf(connection: Connection, scenario: Scenario) -> bytes:
    return printed(render_html(connection, scenario))


def write(
    connection: Connection,
    scenario: Scenario,
    html: Path | None,
    xlsx: Path | None = None,
    pdf: Path | None = None,
) -> None:
    """Write the files in the current language. A report whose name ends in .pdf is a PDF."""
    render_report = render_pdf if html and html.suffix.lower() == ".pdf" else render_html
    for target, render in ((html, render_report), (xlsx, render_workbook), (pdf, render_pdf)):
        if target:
            with replacing(target) as temporary:
                temporary.write_bytes(render(connection, scenario))
