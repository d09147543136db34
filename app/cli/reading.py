"""The options of every command that reads a file, and the account of how it was read."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.console import print_table, say, warn
from etl.options import READ_OPTIONS, Kind, ReadOptions

if TYPE_CHECKING:
    from etl.series import Reading


def with_read_options(command: Callable[..., None], *without: str) -> Callable[..., None]:
    """Give a command the reading options in place of its parameter `options: ReadOptions`."""
    offered = {name: option for name, option in READ_OPTIONS.items() if name not in without}

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        options = ReadOptions(**{field: arguments.pop(field) for field in offered})
        command(**arguments, options=options)

    signature = inspect.signature(command, eval_str=True)
    parameters = [p for p in signature.parameters.values() if p.name != "options"]
    for field, (kind, (flag, placeholder, text)) in offered.items():
        option = typer.Option(
            flag, metavar=placeholder, help=text, rich_help_panel="If the file leaves it open"
        )
        annotation = Annotated[kind, option]  # type: ignore[valid-type]
        parameters.append(
            inspect.Parameter(
                field, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
            )
        )
    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper


def print_reading(reading: "Reading") -> None:
    """Say how a file was read and what it holds. Warnings go to standard error."""
    from etl.describe import describe

    facts = describe(reading)
    say(f"{reading.source}, read as {reading.kind}", style="bold")
    for note in reading.notes:
        say(f"  {note}")
    say(f"  Period: {_moment(facts['first_start_utc'])} to {_moment(facts['last_end_utc'])}.")
    if facts["first_missing_utc"]:
        say(f"  The first gap starts at {_moment(facts['first_missing_utc'])}.")
    if reading.kind == Kind.PRICES:
        figures = {
            "mean_pln_mwh": "Mean PLN/MW/h"
            if reading.series[0].is_reserve_price
            else "Mean PLN/MWh",
            "min_pln_mwh": "Lowest",
            "max_pln_mwh": "Highest",
        }
    else:
        per = " per MW" if reading.kind == Kind.GENERATION else ""
        figures = {"energy_mwh": f"Energy MWh{per}", "peak_mw": f"Peak MW{per}"}
    print_table(
        ["Series", "Step min", "Steps", "Missing", *figures.values()],
        (
            [
                series["name"],
                *(f"{series[key]:,}" for key in ("step_minutes", "steps", "missing_steps")),
                *(_figure(series[key], reading.kind) for key in figures),
            ]
            for series in facts["series"]
        ),
    )
    for warning in reading.warnings:
        warn(warning)


def _figure(value: float, kind: Kind) -> str:
    return f"{value:,.{2 if kind == Kind.PRICES else 3 if value >= 1 else 6}f}"


def _moment(iso: str) -> str:
    from datetime import datetime
    from zoneinfo import ZoneInfo

    return f"{datetime.fromisoformat(iso).astimezone(ZoneInfo('Europe/Warsaw')):%Y-%m-%d %H:%M %Z}"
