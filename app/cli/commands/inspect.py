"""`energia inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import print_json
from app.cli.reading import print_reading, with_read_options
from etl.options import Kind, ReadOptions


@with_read_options
def inspect(
    kind: Annotated[Kind, typer.Argument(help="What the file holds.")],
    file: Annotated[Path, typer.Argument(help="CSV, xlsx, xls, ods or JSON, as you received it.")],
    options: ReadOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show how a file would be read. Stores nothing and needs no database."""
    from etl.describe import describe
    from etl.reader import read_file

    reading = read_file(kind, file, options)
    if as_json:
        print_json(describe(reading))
    else:
        print_reading(reading)


def register(cli: typer.Typer) -> None:
    cli.command()(inspect)
