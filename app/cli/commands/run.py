"""`energia run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.console import print_json, progress, say, warn
from app.cli.options import AsJson, Lang, ScenarioName, Site
from etl.errors import InputError
from etl.options import Kind

if TYPE_CHECKING:
    from etl.series import Reading


def run(
    context: typer.Context,
    load: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="The site's load. Repeatable.")
    ] = None,
    generation: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="PV and wind profiles. Repeatable.")
    ] = None,
    prices: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Day-ahead prices. Repeatable.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help='Save a parameter; see "params show".'),
    ] = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
    lang: Lang = None,
    steps: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write every step to this file.")
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option("--report", metavar="OUT.html", help="Write the report to this file."),
    ] = None,
    xlsx: Annotated[
        Path | None, typer.Option(metavar="OUT.xlsx", help="Write the workbook to this file.")
    ] = None,
) -> None:
    """Import the files given, save each --set, and compute the scenario.

    On the site "default", --load starts from default parameters and only the profiles given.
    """
    from app import db, runs
    from app.cli.summary import print_summary
    from app.files import replacing
    from app.runs.job import RunRequest, perform
    from app.runs.steps import csv_chunks
    from app.scenarios import Scenario, parse_assignments

    _refuse_loose_arguments(context.args)
    _refuse_swapped_outputs({".csv": steps, ".xlsx": xlsx, ".html": html})
    changes = parse_assignments(assignments or [])
    files = {Kind.LOAD: load, Kind.GENERATION: generation, Kind.PRICES: prices}
    inputs = [path for paths in files.values() for path in paths or []]
    _refuse_overwriting([path for path in (steps, html, xlsx) if path], inputs)
    with progress("Reading the files") as report:
        readings = {kind: _read(kind, paths) for kind, paths in files.items() if paths}
        report("Starting the database")
        with db.connect() as connection:
            job = RunRequest(Scenario(site, scenario), readings, changes)
            run_id, imported = perform(connection, job, report)
            summary = runs.summary(connection, run_id)
            if steps:
                with replacing(steps) as path, path.open("wb") as stream:
                    stream.writelines(csv_chunks(connection, run_id))
            if html or xlsx:
                from app.report import write

                report("Writing the report")
                write(connection, job.scenario, html, xlsx)

    for warning in imported.warnings:
        warn(warning)
    if as_json:
        print_json(summary)
        return
    for reading in (reading for group in readings.values() for reading in group):
        say(f"{reading.source}: {' '.join(reading.notes)}", style="dim")
    for note in imported.notes:
        say(note, style="dim")
    print_summary(summary)


def _read(kind: Kind, paths: list[Path]) -> list["Reading"]:
    from etl.reader import read_files

    try:
        return read_files(kind, paths)
    except InputError as error:
        if " --" not in str(error) and "(--" not in str(error):
            raise
        raise InputError(
            f'{error} Such options belong to "energia import {kind} FILE"; '
            f"then run without --{kind}."
        ) from error


def _refuse_loose_arguments(loose: list[str]) -> None:
    if loose and "=" in loose[0]:
        raise InputError(f'"{loose[0]}" needs a --set of its own.')
    if loose:
        raise InputError(
            f'"{loose[0]}" follows no option. Each file needs its own --load, --generation or '
            '--prices; "energia import load FILE..." takes many at once.'
        )


def _refuse_swapped_outputs(outputs: dict[str, Path | None]) -> None:
    for suffix, path in outputs.items():
        if path and path.suffix.lower() in outputs.keys() - {suffix}:
            raise InputError(
                f"{path} would hold {suffix[1:]}, whatever its name. "
                "--steps writes csv, --xlsx a workbook and --report html."
            )


def _refuse_overwriting(outputs: list[Path], inputs: list[Path]) -> None:
    for output in outputs:
        if output.resolve() in {path.resolve() for path in inputs}:
            raise InputError(f"{output} is one of the input files; write to another.")
        if [path.resolve() for path in outputs].count(output.resolve()) > 1:
            raise InputError(f"{output} is given twice; each output needs a file of its own.")


def register(cli: typer.Typer) -> None:
    cli.command(context_settings={"allow_extra_args": True})(run)
