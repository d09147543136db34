"""`energia size`."""

from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from app.cli import analyses
from app.cli.console import print_json, say
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.requests import with_request
from app.core import progress
from app.core.language import N_, _, said
from app.studies.sizing.declaration import Choice, SizingRequest
from etl.errors import InputError, Refusal

if TYPE_CHECKING:
    from app.db import Connection
    from app.model.scenarios import Scenario

_CHOICES = get_args(Choice)


def _saving(*names: str, **shown: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Saving", **shown)


def size(
    request: SizingRequest,
    apply: Annotated[
        bool, _saving("--apply", help="Save the choice to the scenario and run it.")
    ] = False,
    apply_to: Annotated[
        str | None, _saving(metavar="NAME", help="The same, in a new copy of the scenario.")
    ] = None,
    choice: Annotated[str | None, _saving(metavar="NAME", help=f"{', '.join(_CHOICES)}.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="List every candidate.")] = False,
    assignments: analyses.Assignments = None,
    connections: analyses.Connections = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
    lang: Lang = None,
) -> None:
    """Find the battery to buy. Each size is simulated and billed under the scenario's strategy."""
    from app import db
    from app.model.scenarios import Scenario
    from app.studies import stored

    sized, is_applied = Scenario(site, scenario), apply or apply_to is not None
    if choice is not None and not (is_applied and choice in _CHOICES):
        raise Refusal(
            "bad_choice", "--choice goes with --apply, and is one of {choices}.", choices=_CHOICES
        )
    if apply_to is not None:
        _try_copying(sized, apply_to)

    # One transaction, so that an interrupted command saves nothing.
    with analyses.working(sized, assignments) as (connection, url):
        result = stored.perform(connection, sized, request, url, connections)
        applied = None
        if is_applied:
            progress.report(N_("Computing the choice"))
            try:
                with db.translated_errors(), connection.transaction():
                    applied = _apply(connection, sized, choice or "recommended", apply_to)
            except InputError as error:
                refusal = error  # the sizing itself is still kept and shown
    if not as_json:
        analyses.print_sizing(result, everything=everything)
    if is_applied and not applied:
        raise refusal
    if as_json:
        print_json(result | {"applied": applied})
    elif applied:
        say(f"{said(applied['message'])} {_('Stored run {run_id}.', run_id=applied['run_id'])}")


def _try_copying(scenario: "Scenario", target: str) -> None:
    """A name that is taken is refused before the search, not after it."""
    from app import db
    from app.model import scenarios

    with db.connect() as connection, connection.transaction(force_rollback=True):
        scenarios.copy(connection, scenario, target)


def _apply(
    connection: "Connection", scenario: "Scenario", choice: str, target: str | None
) -> dict[str, Any]:
    from app.model import runs, scenarios
    from app.studies import stored

    if target is not None:
        scenarios.copy(connection, scenario, target)
    message = stored.apply(connection, scenario, choice, target)
    saved_to = scenarios.Scenario(scenario.site, target or scenario.name)
    run_id = runs.run_scenario(connection, saved_to)
    return {"scenario": saved_to.name, "choice": choice, "run_id": run_id, "message": message}


def register(cli: typer.Typer) -> None:
    cli.command()(with_request(size))
