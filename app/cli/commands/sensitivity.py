"""`energia sensitivity`."""

import typer

from app.cli import analyses
from app.cli.console import print_json
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.requests import with_request
from app.studies.request import SensitivityRequest


def sensitivity(
    request: SensitivityRequest,
    assignments: analyses.Assignments = None,
    connections: analyses.Connections = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
    lang: Lang = None,
) -> None:
    """Show how the battery's NPV moves with prices, costs and efficiency, and the break-evens."""
    from app.model.scenarios import Scenario
    from app.studies import stored

    varied = Scenario(site, scenario)
    with analyses.working(varied, assignments) as (connection, url, report):
        result = stored.perform(connection, varied, request, url, connections, report)
    if as_json:
        print_json(result)
    else:
        analyses.print_sensitivity(result)


def register(cli: typer.Typer) -> None:
    cli.command()(with_request(sensitivity))
