"""`energia risk`."""

from typing import Any

import typer

from app.cli import analyses
from app.cli.console import print_json, print_table, say
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.requests import with_request
from app.core.language import _, said
from app.core.language.values import shown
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
        _print(result)


def _print(result: dict[str, Any]) -> None:
    def amounts(row: dict[str, Any], *names: str) -> list[str]:
        return [shown(round(row[name])) for name in names]

    figures, headers = ("annual_savings_pln", "npv_pln"), [_("Saves a year, PLN"), _("NPV, PLN")]
    print_table(
        [_("Price year"), *headers],
        [[str(row["year"]), *amounts(row, *figures)] for row in result["years"]],
        text_columns=1,
    )
    say()
    print_table(
        [_("Stress"), *headers, _("Change, PLN")],
        [
            [said(row["label"]), *amounts(row, *figures, "npv_change_pln")]
            for row in result["stresses"]
            if row["applies"]
        ],
        text_columns=1,
    )
    if result["probability_pays"] is not None:
        say()
        print_table(
            ["", "P90", "P50", "P10"],
            [[_("NPV, PLN"), *amounts(result, "npv_p90_pln", "npv_p50_pln", "npv_p10_pln")]],
            text_columns=1,
        )
    say()
    say(result["summary"], style="bold")
    for note in result["warnings"]:
        say(note)


def register(cli: typer.Typer) -> None:
    cli.command()(with_request(risk))
