"""The files of a command that both reads and writes them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.hints import hinted
from etl.errors import InputError, Refusal
from etl.options import READ_OPTIONS, Kind, ReadOptions

if TYPE_CHECKING:
    from app.model.intake.files import File
    from etl.series import Reading

Generation = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="PV and wind profiles. Repeatable.")
]
Prices = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="Day-ahead prices. Repeatable.")
]
PvProfileKwp = Annotated[
    float | None,
    typer.Option(metavar="KWP", min=0.001, help="The size of the plant in a --pv-profile file."),
]
Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="OUT.html", help="Write the report, as HTML or as OUT.pdf."),
]
Workbook = Annotated[
    Path | None, typer.Option(metavar="OUT.xlsx", help="Write the workbook to this file.")
]


def read(
    kind: Kind, paths: Sequence["File"], options: ReadOptions | None = None
) -> list["Reading"]:
    """For a command that lacks some of the options which settle a doubt about this kind."""
    from etl.reader import read_uploads

    try:
        return read_uploads(kind, paths, options or ReadOptions())
    except InputError as error:
        if error.field not in READ_OPTIONS:
            raise
        raise Refusal(
            "option_of_import",
            '{cause} Such options belong to "energia import {kind} FILE"; then run without '
            "--{kind}.",
            cause=hinted(error),
            kind=kind,
        ) from error
