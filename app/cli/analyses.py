"""The options that the analyses share, and each analysis printed for people."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.console import print_fields, print_out_of_date, print_table, progress, say, warn
from app.core import fields
from app.core.language import N_, _, said
from app.core.progress import listening
from etl.messages import Message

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

_OF_CANDIDATE = [
    "capex_pln",
    "annual_savings_pln",
    "npv_pln",
    "payback_years",
    "cycles_per_year",
    "break_even_capex_per_kwh",
]
_OF_OBJECTIVE = {
    "self_consumption": ["self_consumption_pct"],
    "peak_reduction": ["peak_reduction_kw"],
}
_OF_STRATEGY = [
    "annual_savings_pln",
    "share_of_optimum_pct",
    "annual_savings_without_arbi_pln",
    "cycles_per_year",
    "peak_import_mw",
    "curtailed_mwh",
    "npv_pln",
]


@contextmanager
def working(
    scenario: "Scenario", assignments: list[str] | None
) -> Iterator[tuple["Connection", str]]:
    """Yield a connection with each --set saved, and the database's URL. Progress is shown."""
    from app import db
    from app.model import scenarios

    changes = scenarios.parse_assignments(assignments or [])
    with progress("Starting the database") as report, listening(lambda doing, _: report(doing)):
        url = db.database_url()
        with db.connect(url) as connection:
            scenarios.require(connection, scenario)
            if changes:
                scenarios.give(connection, scenario, changes)
            yield connection, url


def print_sizing(result: Mapping[str, Any], *, everything: bool) -> None:
    _print_heading(
        _('Sizing ({method}, for {objective}) of site "{site}", scenario "{scenario}"', **result),
        result,
    )
    candidates = result["candidates"]
    shown = [c for c in candidates if everything or _roles(c) or not c["energy_kwh"]]
    names = _OF_CANDIDATE + _OF_OBJECTIVE.get(result["objective"], [])
    print_table(
        [_("Battery"), "", *map(fields.heading, names)],
        [[_size(c), ", ".join(_roles(c)), *(_cell(c, name) for name in names)] for c in shown],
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


def print_sensitivity(result: Mapping[str, Any]) -> None:
    _print_heading(
        _('Sensitivity (±{change_pct:g}%) of site "{site}", scenario "{scenario}"', **result),
        result,
    )
    names = ["range_text", "npv_low_pln", "npv_high_pln", "swing_pln", "break_even_text"]
    print_table(
        [_("Input"), *map(fields.heading, names)],
        [
            [
                said(row["label"]),
                *(fields.text(name, said(row[name])) or _("never") for name in names),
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


def print_risk(result: Mapping[str, Any]) -> None:
    def print_rows(title: str, rows: Mapping[str, Mapping[str, Any]], *names: str) -> None:
        print_table(
            [title, *map(fields.heading, names)],
            [[label, *(fields.text(n, row[n]) for n in names)] for label, row in rows.items()],
        )
        say()

    print_out_of_date(result)
    years = {str(row["year"]): row for row in result["years"]}
    print_rows(_("Price year"), years, "annual_savings_pln", "npv_pln")
    stresses = {
        said(row["label"]): row | {f"{n}_npv_pln": v for n, v in row["npv_by_measure_pln"].items()}
        for row in result["stresses"]
        if row["applies"]
    }
    is_mixed = all(result["base"]["npv_by_measure_pln"].values())
    parts = ["pv_npv_pln", "battery_npv_pln"] if is_mixed else []
    print_rows(_("Stress"), stresses, "annual_savings_pln", "npv_pln", "npv_change_pln", *parts)
    if result["probability_pays"] is not None:
        print_rows("", {"NPV": result}, "npv_p90_pln", "npv_p50_pln", "npv_p10_pln")
    say(result["summary"], style="bold")
    for note in result["warnings"]:
        say(note)


def print_comparison(result: Mapping[str, Any]) -> None:
    from app.cli.summary import print_parameters

    print_out_of_date(result)
    say(_('Strategies for site "{site}", scenario "{scenario}"', **result), style="bold")
    print_parameters(result["changed_parameters"])
    ran = [line for line in result["strategies"] if not line["cannot_run"]]
    names = [name for name in _OF_STRATEGY if any(line[name] is not None for line in ran)]
    no_battery = {"strategy": _("no battery"), **result["without_battery"]}
    print_fields(["strategy", *names], [*ran, no_battery])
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
            warn(Message("about", "{source}: {warning}", source=line["strategy"], warning=warning))


def _print_heading(title: str, result: Mapping[str, Any]) -> None:
    from app.cli.summary import print_parameters

    files = dict.fromkeys(file["source"] for used in result["inputs"] for file in used["files"])
    origin = ", ".join(files) if len(files) <= 6 else _("{count} imports", count=len(files))
    print_out_of_date(result)
    say(title, style="bold")
    say(f"  {_('Inputs')}: {origin or _('entered by SQL')}")
    print_parameters(result["changed_parameters"])


def _size(candidate: Mapping[str, Any]) -> str:
    from app.model.sizes import Size

    return str(said(Size(candidate["power_kw"], candidate["energy_kwh"]).in_words))


def _roles(candidate: Mapping[str, Any]) -> list[str]:
    names = [N_("best") * (candidate["rank"] == 1), candidate["variant"], *candidate["picks"]]
    return [_(name) for name in names if name]


def _cell(candidate: Mapping[str, Any], key: str) -> str:
    value = candidate[key]
    if value is None or (key == "break_even_capex_per_kwh" and value < 0):
        return _("never") if candidate["energy_kwh"] else ""
    if key == "break_even_capex_per_kwh":
        value = math.floor(value)
    is_scaled = key == "npv_pln" and candidate["fade_method"] == "scaled"
    return "*" * is_scaled + fields.text(key, value)
