"""`energia run`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli import files
from app.cli.console import print_json, progress, say, warn
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.core.files import check_outputs
from app.core.language import said
from etl.errors import Refusal
from etl.options import Kind


def run(
    context: typer.Context,
    load: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="The site's load. Repeatable.")
    ] = None,
    generation: files.Generation = None,
    prices: files.Prices = None,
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
    html: files.Report = None,
    xlsx: files.Workbook = None,
) -> None:
    """Import the files given, save each --set, and compute the scenario.

    On the site "default", --load starts from default parameters and only the profiles given.
    """
    from app import db
    from app.cli.summary import print_summary
    from app.core.files import replacing
    from app.model import runs
    from app.model.intake import Intake, take_in_and_run
    from app.model.runs.steps import csv_chunks
    from app.model.scenarios import Scenario, parse_assignments

    _refuse_loose_arguments(context.args)
    changes = parse_assignments(assignments or [])
    by_kind = {Kind.LOAD: load, Kind.GENERATION: generation, Kind.PRICES: prices}
    inputs = [path for paths in by_kind.values() for path in paths or []]
    check_outputs({".csv": steps, ".xlsx": xlsx, ".html": html}, inputs)
    with progress("Reading the files") as report:
        readings = {kind: files.read(kind, paths) for kind, paths in by_kind.items() if paths}
        report("Starting the database")
        with db.connect() as connection:
            given = Intake(Scenario(site, scenario), readings, changes)
            run_id, imported = take_in_and_run(connection, given, report)
            summary = runs.summary(connection, run_id)
            if steps:
                with replacing(steps) as path, path.open("wb") as stream:
                    stream.writelines(csv_chunks(connection, run_id))
            if html or xlsx:
                from app.report import write

                report("Writing the report")
                write(connection, given.scenario, html, xlsx)

    for warning in imported.warnings:
        warn(warning)
    if as_json:
        print_json(summary)
        return
    for reading in (reading for group in readings.values() for reading in group):
        say(f"{reading.source}: {' '.join(map(said, reading.notes))}", style="dim")
    for note in imported.notes:
        say(note, style="dim")
    print_summary(summary)


def _refuse_loose_arguments(loose: list[str]) -> None:
    if loose and "=" in loose[0]:
        raise Refusal("loose_assignment", '"{typed}" needs a --set of its own.', typed=loose[0])
    if loose:
        raise Refusal(
            "loose_argument",
            '"{typed}" follows no option. Each file needs its own --load, --generation or '
            '--prices; "energia import load FILE..." takes many at once.',
            typed=loose[0],
        )


def register(cli: typer.Typer) -> None:
    cli.command(context_settings={"allow_extra_args": True})(run)
