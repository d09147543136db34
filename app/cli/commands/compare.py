"""`energia compare`."""

from typing import Annotated, Any

import typer

from app.cli.console import print_json, print_table, progress, say, warn
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.core.language import N_, _, said
from app.core.language.values import number

# Heading, key, decimals.
_COLUMNS = [
    (N_("Saving, PLN/year"), "annual_savings_pln", 0),
    (N_("Of optimum, %"), "share_of_optimum_pct", 0),
    (N_("Without ARBI, PLN/year"), "annual_savings_without_arbi_pln", 0),
    (N_("Cycles a year"), "cycles_per_year", 0),
    (N_("Peak, MW"), "peak_import_mw", 3),
    (N_("Curtailed, MWh"), "curtailed_mwh", 1),
    (N_("NPV, PLN"), "npv_pln", 0),
]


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
    from app.cli.summary import print_parameters
    from app.model.scenarios import Scenario, parse_assignments
    from app.studies import compare as comparisons

    changes = parse_assignments(assignments or [])
    with progress("Starting the database") as report, db.connect() as connection:
        result = comparisons.compare(
            connection,
            Scenario(site, scenario),
            changes,
            strategies or (),
            report,
            db.database_url(),
        )
    if as_json:
        print_json(result)
        return
    say(
        _('Strategies for site "{site}", scenario "{scenario}"', site=site, scenario=scenario),
        style="bold",
    )
    print_parameters(result["changed_parameters"])
    _print_table(result)
    say(result["summary"], style="bold")
    for line in result["strategies"]:
        if line["cannot_run"]:
            say(_("Left out, {strategy}: {cannot_run}", **line))
    for note in result["notes"]:
        say(note, style="dim")
    for warning in result["warnings"]:
        warn(warning)
    for line in result["strategies"]:
        for warning in line["warnings"]:
            warn(f"{line['strategy']}: {said(warning)}")


def _print_table(result: dict[str, Any]) -> None:
    lines = [line for line in result["strategies"] if not line["cannot_run"]]
    columns = [each for each in _COLUMNS if any(line[each[1]] is not None for line in lines)]
    lines.append({"strategy": _("no battery"), **result["without_battery"]})
    print_table(
        [_("Strategy"), *(_(column[0]) for column in columns)],
        (
            [
                line["strategy"],
                *(
                    None if line.get(key) is None else number(line[key], f"z,.{decimals}f")
                    for _heading, key, decimals in columns
                ),
            ]
            for line in lines
        ),
    )


def register(cli: typer.Typer) -> None:
    cli.command()(compare)
