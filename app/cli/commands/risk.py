"""`energia risk`."""

import typer

from app.cli import analyses
from app.cli.console import print_json
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.requests import with_request
from app.studies.risk.request import RiskRequest


def risk(
    request: RiskRequest,
    assignments: analyses.Assignments = None,
    connections: analyses.Connections = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
    lang: Lang = None,
) -> None:
    """Show the NPV at the prices of other years and under stresses, and how likely it is to pay."""
    from app.model.scenarios import Scenario
    from app.studies.risk.study import perform

    assessed = Scenario(site, scenario)
    with analyses.working(assessed, assignments) as (connection, url, report):
        result = perform(connection, assessed, request, url, connections, report)
    if as_json:
        print_json(result)
    else:
        analyses.print_risk(result)


def register(cli: typer.Typer) -> None:
    cli.command()(with_request(risk))
