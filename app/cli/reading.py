"""The options of every command that reads a file, and the account of how it was read."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.console import print_table, say, warn
from etl.options import Kind, ReadOptions

if TYPE_CHECKING:
    from etl.series import Reading

# Field of ReadOptions: type, flag, placeholder, help.
_OPTIONS: dict[str, tuple[type, str, str | None, str]] = {
    "column": (str, "--column", "NAME", "The column or stacked direction to read, or its number."),
    "unit": (str, "--unit", "UNIT", "W, kW, MW, Wh, kWh, MWh, kW/kWp, PLN/MWh or PLN/kWh."),
    "tz": (str, "--tz", "ZONE", "Zone of stamps without an offset. Default: Europe/Warsaw."),
    "stamp": (str, "--stamp", "start|end", "Which end of its step a stamp marks."),
    "as_series": (str, "--as", "SERIES", "pv_pp, pv_wz or wiatr; for prices, any name."),
    "capacity_mw": (float, "--capacity-mw", "MW", "Size of the plant in a generation file."),
    "start": (str, "--start", "TIME", "When the first of bare values starts: 2024-01-01."),
    "step_minutes": (int, "--step", "MINUTES", "Length of a step, where stamps do not show it."),
    "date_order": (str, "--date-order", "dmy|mdy|ymd", "How to read a date like 01/02/2024."),
    "decimal": (str, "--decimal", "comma|point", "The decimal mark, for numbers like 1,234."),
    "encoding": (str, "--encoding", "NAME", "Encoding of a text file, such as cp1250."),
    "sheet": (str, "--sheet", "NAME", "The sheet of a workbook, or its number."),
    "cumulative": (bool, "--cumulative/--no-cumulative", None, "Values are a meter's readings."),
}


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options in place of its parameter `options: ReadOptions`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        options = ReadOptions(**{field: arguments.pop(field) for field in _OPTIONS})
        command(**arguments, options=options)

    signature = inspect.signature(command, eval_str=True)
    parameters = [p for p in signature.parameters.values() if p.name != "options"]
    for field, (kind, flag, placeholder, text) in _OPTIONS.items():
        option = typer.Option(
            flag, metavar=placeholder, help=text, rich_help_panel="If the file leaves it open"
        )
        annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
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
            "mean_pln_mwh": "Mean PLN/MWh",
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
