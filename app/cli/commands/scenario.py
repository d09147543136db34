"""`energia scenario` and `energia site`."""

from typing import Annotated

import typer

from app.cli.console import print_json, print_table, say
from app.cli.options import AsJson, Site

scenario = typer.Typer(help="List, copy and delete scenarios.", no_args_is_help=True)
sites = typer.Typer(help="Delete a site. Importing into one creates it.", no_args_is_help=True)


@scenario.command("list")
def list_scenarios(
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Only this site's.")] = None,
    as_json: AsJson = False,
) -> None:
    """Each scenario, its newest run and its changed parameters."""
    from app import db
    from app.cli.summary import local_text
    from app.model import scenarios

    with db.connect() as connection:
        found = scenarios.listing(connection, site)
    if as_json:
        print_json({"scenarios": found})
        return
    rows = (
        [
            entry["site"],
            entry["scenario"],
            local_text(entry["finished_at"]) if entry["run_id"] else "none",
            scenarios.changes_text(entry["changed"]),
        ]
        for entry in found
    )
    print_table(["Site", "Scenario", "Newest run", "Changed parameters"], rows, text_columns=4)


@scenario.command()
def copy(source: str, target: str, site: Site = "default") -> None:
    """Start a new scenario with the parameters of another."""
    from app import db
    from app.model import scenarios

    with db.connect() as connection:
        scenarios.copy(connection, scenarios.Scenario(site, source), target)
    say(f"Created {scenarios.Scenario(site, target)}.")


@scenario.command()
def delete(name: str, site: Site = "default") -> None:
    """Delete a scenario with its parameters and runs."""
    from app import db
    from app.model import scenarios

    with db.connect() as connection:
        scenarios.delete(connection, scenarios.Scenario(site, name))
    say(f"Deleted {scenarios.Scenario(site, name)}.")


@sites.command("delete")
def delete_site(name: str) -> None:
    """Delete a site with its profiles, scenarios and runs."""
    from app import db
    from app.model import scenarios

    with db.connect() as connection:
        scenarios.delete_site(connection, name)
    say(f'Deleted site "{name}".')


def register(cli: typer.Typer) -> None:
    cli.add_typer(scenario, name="scenario")
    cli.add_typer(sites, name="site")
