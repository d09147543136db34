"""`energia params`."""

from itertools import groupby
from typing import Annotated

import typer

from app.cli.console import print_json, print_table, say
from app.cli.options import AsJson, ScenarioName, Site

params = typer.Typer(help="Show and change a scenario's parameters.", no_args_is_help=True)


@params.command()
def show(
    site: Site = "default", scenario: ScenarioName = "default", as_json: AsJson = False
) -> None:
    """Every parameter with its value, unit and meaning. A star marks a changed one."""
    from app import db
    from app.model import scenarios

    with db.connect() as connection:
        parameters = scenarios.parameters(connection, scenarios.Scenario(site, scenario))
    if as_json:
        print_json({entry["name"]: entry["value"] for entry in parameters})
        return
    for (title, form), entries in groupby(parameters, lambda e: (e["form_title"], e["form"])):
        rows = (
            [
                entry["name"],
                entry["value_text"] + ("" if entry["is_default"] else " *"),
                entry["unit"],
                f"{entry['meaning']} Takes {entry['allowed']}.",
            ]
            for entry in entries
        )
        print_table(
            ["Name", "Value", "Unit", "Meaning"], rows, title=f"{title} ({form})", text_columns=4
        )


@params.command("set")
def set_values(
    assignments: Annotated[
        list[str],
        typer.Argument(metavar="NAME=VALUE...", help="Lists are 18,19,20; no limit is none."),
    ],
    site: Site = "default",
    scenario: ScenarioName = "default",
) -> None:
    """Save new values, all or none. The other parameters stay as they are."""
    from app import db
    from app.model import scenarios

    target, changes = scenarios.Scenario(site, scenario), scenarios.parse_assignments(assignments)
    with db.connect() as connection:
        created = scenarios.ensure(connection, target)
        saved = scenarios.give(connection, target, changes)
    if created:
        say(f"Created {target}.")
    say(f"Saved {scenarios.changes_text(changes)} in {target}." if saved else "Nothing changed.")


@params.command()
def history(
    site: Site = "default", scenario: ScenarioName = "default", as_json: AsJson = False
) -> None:
    """Every change, oldest first."""
    from app import db
    from app.cli.summary import local_text
    from app.model import scenarios

    with db.connect() as connection:
        changes = scenarios.history(connection, scenarios.Scenario(site, scenario))
    if as_json:
        print_json({"changes": changes})
    elif changes:
        rows = ([local_text(change.pop("saved_at")), *change.values()] for change in changes)
        print_table(["Saved", "By", "Name", "From", "To"], rows, text_columns=5)
    else:
        say("No parameter has been changed.")


def register(cli: typer.Typer) -> None:
    cli.add_typer(params, name="params")
