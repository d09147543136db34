"""`energia compare`."""

from typing import Annotated

import typer

from app.cli.analyses import print_comparison
from app.cli.console import print_json, progress
from app.cli.options import AsJson, Lang, ScenarioName, Site


def compare(
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Try a parameter without saving it."),
    ] = None,
    strategies: Annotated[
        list[str] | None,
        typer.Option("--strategy", metavar="NAME", help="Only this strategy. Repeatable."),
    ] = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
    lang: Lang = None,
) -> None:
    """Try every dispatch strategy on the scenario, and hold each against the optimum.

    Without --set and --strategy the result is kept for the Strategies dashboard and the report.
    """
    from app import db
    from app.core.progress import listening
    from app.model.scenarios import Scenario, parse_assignments
    from app.studies.compare import compare as compare_all

    changes = parse_assignments(assignments or [])
    with progress("Starting the database") as report, listening(lambda doing, _: report(doing)):
        url = db.database_url()
        with db.connect(url) as connection:
            result = compare_all(
                connection, Scenario(site, scenario), changes, strategies or (), url
            )
    if as_json:
        print_json(result)
    else:
        print_comparison(result)


def register(cli: typer.Typer) -> None:
    cli.command()(compare)
