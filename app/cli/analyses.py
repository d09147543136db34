"""What `size` and `sensitivity` share: options, running, and their summaries for people."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.console import print_table, progress, say, warn
from app.core.language import N_, _, said
from app.core.language.values import number
from app.core.wording import amount_text

if TYPE_CHECKING:
    from app.db import Connection
    from app.model.scenarios import Scenario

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
    (N_("CAPEX, PLN"), "capex_pln", 0),
    (N_("Saves a year"), "annual_savings_pln", 0),
    (N_("NPV"), "npv_pln", 0),
    (N_("Payback, years"), "payback_years", 1),
    (N_("Cycles a year"), "cycles_per_year", 0),
    (N_("Pays at, PLN/kWh"), "break_even_capex_per_kwh", 0),
]
_BY_OBJECTIVE = {
    "self_consumption": [(N_("Self-consumption, %"), "self_consumption_pct", 1)],
    "peak_reduction": [(N_("Peak cut, kW"), "peak_reduction_kw", 1)],
}


@contextmanager
def working(
    scenario: "Scenario", assignments: list[str] | None
) -> Iterator[tuple["Connection", str, Callable[[str], None]]]:
    """A transaction with each --set saved; the database's address; and where progress goes."""
    from app import db
    from app.model import scenarios

    changes = scenarios.parse_assignments(assignments or [])
    with progress("Starting the database") as report:
        url = db.database_url()
        with db.connect(url) as connection:
            scenarios.require(connection, scenario)
            if changes:
                scenarios.save(connection, scenario, changes)
            yield connection, url, report


def print_sizing(result: dict[str, Any], *, everything: bool) -> None:
    _print_heading(
        _('Sizing ({method}, for {objective}) of site "{site}", scenario "{scenario}"', **result),
        result,
    )
    candidates = result["candidates"]
    shown = [c for c in candidates if everything or _roles(c) or not c["energy_kwh"]]
    columns = _COLUMNS + _BY_OBJECTIVE.get(result["objective"], [])
    print_table(
        [_("Battery"), "", *(_(column[0]) for column in columns)],
        [
            [_size(c), ", ".join(_roles(c)), *(_cell(c, *column[1:]) for column in columns)]
            for c in shown
        ],
        text_columns=2,
    )
    for candidate in (c for c in shown if c["violations"]):
        texts = (
            said(v["text"]) + ("" if v["hard"] else f" ({_('soft')})")
            for v in candidate["violations"]
        )
        say(f"{_size(candidate)}: {'; '.join(texts)}")
    if any(c["fade_method"] == "scaled" for c in shown):
        say(
            _("* Degradation is scaled, not simulated, which usually understates the NPV."),
            style="dim",
        )
    if len(shown) < len(candidates):
        counts = {"shown": len(shown), "count": len(candidates)}
        say(_("{shown} of {count} candidates; --all lists every one.", **counts), style="dim")
    for note in result["notes"]:
        say(note)
    say()
    say(result["recommendation"], style="bold")
    for warning in result["warnings"]:
        warn(warning)


def print_sensitivity(result: dict[str, Any]) -> None:
    _print_heading(
        _('Sensitivity (±{change_pct:g}%) of site "{site}", scenario "{scenario}"', **result),
        result,
    )
    amounts = {
        "npv_low_pln": _("NPV at the lower"),
        "npv_high_pln": _("At the higher"),
        "swing_pln": _("Swing, PLN"),
    }
    print_table(
        [_("Input"), _("From, to"), *amounts.values(), _("Breaks even at")],
        [
            [
                said(row["label"]),
                said(row["range_text"]),
                *(said(amount_text(row[key])) for key in amounts),
                said(row["break_even_text"]) or _("never"),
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
    from app.cli.summary import print_parameters

    files = dict.fromkeys(file["source"] for used in result["inputs"] for file in used["files"])
    origin = ", ".join(files) if len(files) <= 6 else _("{count} imports", count=len(files))
    say(title, style="bold")
    say(f"  {_('Inputs')}: {origin or _('entered by SQL')}")
    print_parameters(result["changed_parameters"])


def _size(candidate: dict[str, Any]) -> str:
    from app.model.sizes import Size

    return str(said(Size(candidate["power_kw"], candidate["energy_kwh"]).in_words))


def _roles(candidate: dict[str, Any]) -> list[str]:
    names = [N_("best") * (candidate["rank"] == 1), candidate["variant"], *candidate["picks"]]
    return [_(name) for name in names if name]


def _cell(candidate: dict[str, Any], key: str, decimals: int) -> str:
    value = candidate[key]
    if value is None or (key == "break_even_capex_per_kwh" and value < 0):
        return _("never") if candidate["energy_kwh"] else ""
    if key == "break_even_capex_per_kwh":
        value = math.floor(value)
    is_scaled = key == "npv_pln" and candidate["fade_method"] == "scaled"
    text: str = number(value, f"z,.{decimals}f") if decimals else said(amount_text(value))
    return "*" * is_scaled + text
