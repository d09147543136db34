"""A scenario's newest run as files to hand on: the HTML report and the workbook."""

from pathlib import Path

from app.db import Connection
from app.files import replacing
from app.report.page import render_html
from app.report.workbook import render_workbook
from app.scenarios import Scenario

__all__ = ["render_html", "render_workbook", "write"]


def write(
    connection: Connection, scenario: Scenario, html: Path | None, xlsx: Path | None = None
) -> None:
    for target, render in ((html, render_html), (xlsx, render_workbook)):
        if target:
            with replacing(target) as temporary:
                temporary.write_bytes(render(connection, scenario))
