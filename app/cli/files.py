"""The files of a command that both reads and writes them."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from etl.errors import InputError
from etl.options import Kind, ReadOptions

if TYPE_CHECKING:
    from etl.series import Reading

Generation = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="PV and wind profiles. Repeatable.")
]
Prices = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="Day-ahead prices. Repeatable.")
]
Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="OUT.html", help="Write the report, as HTML or as OUT.pdf."),
]
Workbook = Annotated[
    Path | None, typer.Option(metavar="OUT.xlsx", help="Write the workbook to this file.")
]


def read(kind: Kind, paths: list[Path], options: ReadOptions | None = None) -> list["Reading"]:
    """For a command that lacks some of the options which settle a doubt about this kind."""
    from etl.reader import read_files

    try:
        return read_files(kind, paths, options or ReadOptions())
    except InputError as error:
        if " --" not in str(error) and "(--" not in str(error):
            raise
        raise InputError(
            f'{error} Such options belong to "energia import {kind} FILE"; '
            f"then run without --{kind}."
        ) from error


def check_outputs(outputs: dict[str, Path | None], inputs: Iterable[Path]) -> None:
    """Before the work, not after it. The keys are the suffixes of what is written."""
    read_paths = {path.resolve() for path in inputs}
    written = [path.resolve() for path in outputs.values() if path]
    for suffix, path in outputs.items():
        if not path:
            continue
        if path.suffix.lower() in {".csv", ".xlsx", ".html"} - {suffix}:
            raise InputError(
                f"{path} would hold {suffix[1:]}, whatever its name. "
                "--steps writes csv, --xlsx a workbook and --report html."
            )
        if path.resolve() in read_paths:
            raise InputError(f"{path} is one of the input files; write to another.")
        if written.count(path.resolve()) > 1:
            raise InputError(f"{path} is given twice; each output needs a file of its own.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no such folder.")
