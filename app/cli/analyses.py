"""What `size` and `sensitivity` share: options, running, and their summaries for people."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.analysis.wording import amount_text
from app.cli.console import print_table, progress, say, warn

if TYPE_CHECKING:
    from app.db import Connection
    from app.scenarios import Scenario

Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help='Save a parameter first, as "run" does.'),
]
Connections = Annotated[
    int | None,
    typer.Option(min=1, max=32, metavar="N", help="Work at once; by default the cores, up to 4."),
]

# Header, key, decimals.
_COLUMNS = [
    ("CAPEX, PLN", "capex_pln", 0),
    ("Saves a year", "annual_savings_pln", 0),
    ("NPV", "npv_pln", 0),
    ("Payback, years", "payback_years", 1),
    ("Cycles a year", "cycles_per_year", 0),
    ("Pays at, PLN/kWh", "break_even_capex_per_kwh", 0),
]
_BY_OBJECTIVE = {
    "self_consumption": [("Self-consumption, %", "self_consumption_pct", 1)],
    "peak_reduction": [("Peak cut, kW", "peak_reduction_kw", 1)],
}


@contextmanager
def working(
    scenario: "Scenario", assignments: list[str] | None
) -> Iterator[tuple["Connection", str, Callable[[str], None]]]:
    """A transaction with each --set saved; the database's address; and where progress goes."""
    from app import db, scenarios

    changes = scenarios.parse_assignments(assignments or [])
    with progress("Starting the database") as report:
        url = db.database_url()
        with db.connect(url) as connection:
            scenarios.require(connection, scenario)
            if changes:
                scenarios.save(connection, scenario, changes)
            yield connection, url, report


def print_sizing(result: dict[str, Any], *, everything: bool) -> None:
    _print_heading(f"Sizing ({result['method']}, for {result['objective']})", result)
    candidates = result["candidates"]
    shown = [c for c in candidates if everything or _roles(c) or not c["energy_kwh"]]
    columns = _COLUMNS + _BY_OBJECTIVE.get(result["objective"], [])
    print_table(
        ["Battery", "", *(header for header, _, _ in columns)],
        [
            [_size(c), ", ".join(_roles(c)), *(_cell(c, key, digits) for _, key, digits in columns)]
            for c in shown
        ],
        text_columns=2,
    )
    for candidate in (c for c in shown if c["violations"]):
        texts = (v["text"] + ("" if v["hard"] else " (soft)") for v in candidate["violations"])
        say(f"{_size(candidate)}: {'; '.join(texts)}")
    if any(c["fade_method"] == "scaled" for c in shown):
        say(
            "* Degradation is scaled, not simulated, which usually understates the NPV.",
            style="dim",
        )
    if len(shown) < len(candidates):
        say(f"{len(shown)} of {len(candidates)} candidates; --all lists every one.", style="dim")
    for note in result["notes"]:
        say(note)
    say()
    say(result["recommendation"], style="bold")
    for warning in result["warnings"]:
        warn(warning)


def print_sensitivity(result: dict[str, Any]) -> None:
    _print_heading(f"Sensitivity (±{result['change_pct']:g}%)", result)
    print_table(
        ["Input", "From, to", "NPV at the lower", "At the higher", "Swing, PLN", "Breaks even at"],
        [
            [
                row["label"],
                row["range_text"],
                *(amount_text(row[key]) for key in ("npv_low_pln", "npv_high_pln", "swing_pln")),
                row["break_even_text"] or "never",
            ]
            for row in result["tornado"]
        ],
        text_columns=2,
    )
    for reversal in (text for row in result["tornado"] for text in row["reversals"]):
        say(reversal)
    say(result["summary"], style="bold")
    for warning in result["warnings"]:
        warn(warning)


def _print_heading(title: str, result: dict[str, Any]) -> None:
    from app.scenarios import changes_text

    files = dict.fromkeys(file["source"] for used in result["inputs"] for file in used["files"])
    origin = ", ".join(files) if len(files) <= 6 else f"{len(files)} imports"
    say(f'{title} of site "{result["site"]}", scenario "{result["scenario"]}"', style="bold")
    say(f"  Inputs: {origin or 'entered by SQL'}")
    say(f"  Parameters: {changes_text(result['changed_parameters']) or 'all at their defaults'}")


def _size(candidate: dict[str, Any]) -> str:
    from app.analysis.candidates import Size

    return str(Size(candidate["power_kw"], candidate["energy_kwh"]))


def _roles(candidate: dict[str, Any]) -> list[str]:
    names = ["best" * (candidate["rank"] == 1), candidate["variant"], *candidate["picks"]]
    return [name for name in names if name]


def _cell(candidate: dict[str, Any], key: str, decimals: int) -> str:
    value = candidate[key]
    if value is None or (key == "break_even_capex_per_kwh" and value < 0):
        return "never" if candidate["energy_kwh"] else ""
    if key == "break_even_capex_per_kwh":
        value = math.floor(value)
    is_scaled = key == "npv_pln" and candidate["fade_method"] == "scaled"
    return "*" * is_scaled + (f"{value:z,.{decimals}f}" if decimals else amount_text(value))
