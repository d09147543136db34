"""`energia size`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import analyses
from app.cli.console import print_json, progress, say
from app.cli.options import AsJson, ScenarioName, Site
from etl.errors import InputError

if TYPE_CHECKING:
    from app.scenarios import Scenario

_CHOICES = ("recommended", "S", "M", "L", "npv_max", "cycles_max", "balanced")
_RANGE, _LIMITS, _PEAKS, _SAVING = "Sizes to try", "Constraints", "Peak shaving", "Saving"


def _option(panel: str | None, metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel)


def size(
    method: Annotated[
        str | None,
        _option(
            None,
            "NAME",
            "grid (default), light, lp (default under optimal and day_ahead), or to hold a peak "
            "limit: heuristic, lp_relaxed, mip_full.",
        ),
    ] = None,
    objective: Annotated[
        str | None,
        _option(
            None,
            "NAME",
            "npv (default), payback, self_consumption, peak_reduction, efc_utilization.",
        ),
    ] = None,
    min_power_kw: Annotated[
        float | None, _option(_RANGE, "KW", "Default: the highest / 50.")
    ] = None,
    max_power_kw: Annotated[
        float | None, _option(_RANGE, "KW", "Default: the site's largest deficit or surplus.")
    ] = None,
    power_steps: Annotated[int | None, _option(_RANGE, "N", "Powers to try; default 15.")] = None,
    durations_h: Annotated[str | None, _option(_RANGE, "H,H", "Default 1,2,4; light: 2.")] = None,
    refine: Annotated[
        bool, typer.Option(help="Also try powers round the best.", rich_help_panel=_RANGE)
    ] = True,
    max_capex: Annotated[float | None, _option(_LIMITS, "PLN", "After the grant.")] = None,
    max_payback: Annotated[float | None, _option(_LIMITS, "YEARS", "Simple payback.")] = None,
    min_npv: Annotated[float | None, _option(_LIMITS, "PLN", "Net present value.")] = None,
    max_efc: Annotated[float | None, _option(_LIMITS, "N", "Full cycles a year.")] = None,
    min_self_consumption: Annotated[
        float | None, _option(_LIMITS, "PCT", "Of the generation, 0 to 100.")
    ] = None,
    soft: Annotated[
        list[str] | None,
        _option(_LIMITS, "NAME", "Let this constraint only lower the score. Repeatable."),
    ] = None,
    constraint_penalty_weight: Annotated[
        float | None, _option(_LIMITS, "N", "Of soft constraints; default 0.3.")
    ] = None,
    peak_limit_kw: Annotated[
        float | None, _option(_PEAKS, "KW", "Default: the scenario's peak limit or contract.")
    ] = None,
    max_c_rate: Annotated[float | None, _option(_PEAKS, "N", "Most kW a kWh; default 1.")] = None,
    module_kwh: Annotated[float | None, _option(_PEAKS, "KWH", "mip_full; default 50.")] = None,
    module_kw: Annotated[float | None, _option(_PEAKS, "KW", "mip_full; default 25.")] = None,
    apply: Annotated[
        bool,
        typer.Option(
            "--apply", help="Save the choice to the scenario and run it.", rich_help_panel=_SAVING
        ),
    ] = False,
    apply_to: Annotated[
        str | None, _option(_SAVING, "NAME", "The same, in a new copy of the scenario.")
    ] = None,
    choice: Annotated[str | None, _option(_SAVING, "NAME", f"{', '.join(_CHOICES)}.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="List every candidate.")] = False,
    assignments: analyses.Assignments = None,
    connections: analyses.Connections = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
) -> None:
    """Find the battery to buy. Each size is simulated and billed under the scenario's strategy."""
    from app.analysis.request import SizingRequest
    from app.scenarios import Scenario

    limits = {
        "max_capex": max_capex,
        "max_payback": max_payback,
        "min_npv": min_npv,
        "max_efc": max_efc,
        "min_self_consumption": min_self_consumption,
    }
    asked = {
        "method": method,
        "objective": objective,
        "min_power_kw": min_power_kw,
        "max_power_kw": max_power_kw,
        "power_steps": power_steps,
        "durations_h": durations_h and durations_h.split(","),
        "refine": refine,
        "constraints": _constraints(limits, soft or []),
        "constraint_penalty_weight": constraint_penalty_weight,
        "peak_limit_kw": peak_limit_kw,
        "max_c_rate": max_c_rate,
        "module_kwh": module_kwh,
        "module_kw": module_kw,
    }
    request = SizingRequest.parse({name: v for name, v in asked.items() if v is not None})
    sized, is_applied = Scenario(site, scenario), apply or apply_to is not None
    if choice is not None and not (is_applied and choice in _CHOICES):
        raise InputError(f"--choice goes with --apply, and is one of {', '.join(_CHOICES)}.")
    if apply_to is not None:
        _try_copying(sized, apply_to)

    result = analyses.perform(sized, request, assignments, connections)
    if not as_json:
        analyses.print_sizing(result, everything=everything)
    applied = _apply(sized, choice or "recommended", apply_to) if is_applied else None
    if as_json:
        print_json(result | {"applied": applied})
    elif applied:
        say(f"{applied['message']} Stored run {applied['run_id']}.")


def _constraints(limits: dict[str, float | None], soft: list[str]) -> list[dict[str, object]]:
    given = {name: value for name, value in limits.items() if value is not None}
    softened = {name.strip().replace("-", "_") for names in soft for name in names.split(",")}
    if unknown := sorted(softened - set(given)):
        raise InputError(
            f"--soft names a constraint that is given too, as in --max-capex 500000 --soft "
            f'max_capex; got "{unknown[0]}".'
        )
    return [
        {"constraint_type": name, "value": value, "hard": name not in softened}
        for name, value in given.items()
    ]


def _try_copying(scenario: "Scenario", target: str) -> None:
    """A name that is taken is refused before the search, not after it."""
    from app import db, scenarios

    with db.connect() as connection, connection.transaction(force_rollback=True):
        scenarios.copy(connection, scenario, target)


def _apply(scenario: "Scenario", choice: str, target: str | None) -> dict[str, Any]:
    from app import db, runs, scenarios
    from app.analysis import stored

    with progress("Computing the choice"), db.connect() as connection:
        if target is not None:
            scenarios.copy(connection, scenario, target)
        message = stored.apply(connection, scenario, choice, target)
        saved_to = scenarios.Scenario(scenario.site, target or scenario.name)
        run_id = runs.run_scenario(connection, saved_to)
    return {"scenario": saved_to.name, "choice": choice, "run_id": run_id, "message": message}


def register(cli: typer.Typer) -> None:
    cli.command()(size)
