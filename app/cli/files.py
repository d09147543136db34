"""The files of a command that both reads and writes them."""

from collections.abc import Iterable, Sequence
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


def check_outputs(outputs: dict[str, Path | None], inputs: Iterable[Path]) -> None:
    """Before the work, not after it. The keys are the suffixes of what is written."""
    read_paths = {path.resolve() for path in inputs}
    written = [path.resolve() for path in outputs.values() if path]
    for suffix, path in outputs.items():
        if not path:
            continue
        if path.suffix.lower() in {".csv", ".xlsx", ".html"} - {suffix}:
            raise Refusal(
                "misleading_name",
                "{path} would hold {kind}, whatever its name. --steps writes csv, --xlsx a "
                "workbook and --report html.",
                path=path,
                kind=suffix[1:],
            )
        if path.resolve() in read_paths:
            raise Refusal(
                "output_is_input", "{path} is one of the input files; write to another.", path=path
            )
        if written.count(path.resolve()) > 1:
            raise Refusal(
                "output_twice",
                "{path} is given twice; each output needs a file of its own.",
                path=path,
            )
        if not path.resolve().parent.is_dir():
            raise Refusal(
                "no_such_folder", "{path} cannot be written: there is no such folder.", path=path
            )
