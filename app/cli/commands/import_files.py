"""`energia import`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import print_json, progress, say, warn
from app.cli.options import AsJson, ScenarioName, Site
from app.cli.reading import print_reading, with_read_options
from etl.options import Kind, ReadOptions


@with_read_options
def import_files(
    kind: Annotated[Kind, typer.Argument(help="What the files hold.")],
    files: Annotated[list[Path], typer.Argument(help="Where they overlap, a later one wins.")],
    options: ReadOptions,
    site: Site = "default",
    scenario: ScenarioName = "default",
    replace: Annotated[
        bool, typer.Option("--replace", help="First delete what is stored of the same series.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Store files: all of them, or none. They replace the steps that they cover."""
    from app import db
    from app.model.intake.imports import import_readings
    from app.model.scenarios import Scenario
    from etl.reader import read_files

    with progress("Reading") as report:
        readings = read_files(kind, files, options)
        report("Storing")
        with db.connect() as connection:
            imported = import_readings(
                connection, Scenario(site, scenario), readings, replace=replace
            )
    if as_json:
        print_json(imported.reply())
        return
    for reading in imported.readings:
        print_reading(reading)
    for note in imported.notes + imported.next_steps:
        say(note)
    for warning in imported.warnings:
        warn(warning)


def register(cli: typer.Typer) -> None:
    cli.command("import")(import_files)
