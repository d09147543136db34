"""`energia sensitivity`."""

from typing import Annotated

import typer

from app.cli import analyses
from app.cli.console import print_json
from app.cli.options import AsJson, ScenarioName, Site


def sensitivity(
    change_pct: Annotated[float, typer.Option(metavar="N", help="Move each input by ± this.")] = 20,
    assignments: analyses.Assignments = None,
    connections: analyses.Connections = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
) -> None:
    """Show how the battery's NPV moves with prices, costs and efficiency, and the break-evens."""
    from app.analysis.request import SensitivityRequest
    from app.scenarios import Scenario

    request = SensitivityRequest.parse({"change_pct": change_pct})
    result = analyses.perform(Scenario(site, scenario), request, assignments, connections)
    if as_json:
        print_json(result)
    else:
        analyses.print_sensitivity(result)


def register(cli: typer.Typer) -> None:
    cli.command()(sensitivity)
