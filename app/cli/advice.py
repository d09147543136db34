"""An advice and its progress, for people."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from app.cli.console import print_table, progress, say, warn
from app.core.language import N_, _, said
from app.core.language.values import shown
from etl.messages import Message

_MEASURES = {
    "today": N_("Today"),
    "contract": N_("Better contract"),
    "pv": N_("New PV"),
    "battery": N_("Battery"),
}
_COLUMNS = {
    "contracted_kw": N_("Contract, kW"),
    "pv_kwp": N_("New PV, kWp"),
    "energy_kwh": N_("Battery, kWh"),
    "annual_bill_pln": N_("Bill a year, PLN"),
    "capex_pln": N_("CAPEX, PLN"),
    "annual_savings_pln": N_("Saves a year, PLN"),
    "npv_pln": N_("NPV, PLN"),
}


@contextmanager
def stages() -> Iterator[Callable[[str, float | None], None]]:
    """Progress as a spinner on a terminal, and elsewhere as a line for each stage."""
    last: list[object] = [None]
    with progress("") as report:

        def tell(doing: str, share: float | None) -> None:
            line = f"{share or 0:4.0%} {said(doing)}"
            report(line)
            is_new = share != last[0] or not isinstance(doing, Message) or doing.code != "trying"
            if is_new and not sys.stderr.isatty():
                print(line, file=sys.stderr, flush=True)
            last[0] = share

        yield tell


def print_advice(result: dict[str, Any]) -> None:
    parts = result["answer_parts"]
    for sentence in parts["decision"]:
        say(sentence, style="bold")
    print_table(
        [_("Measure"), _("Tariff"), *map(_, _COLUMNS.values()), _("Pays")],
        (
            [
                _(_MEASURES[rung["measure"]]),
                rung["tariff"],
                *(figure(rung[key]) for key in _COLUMNS),
                None if rung["measure"] == "today" else shown(rung["pays"]),
            ]
            for rung in result["ladder"]
        ),
        text_columns=2,
    )
    for sentence in parts["measures"] + parts["certainty"]:
        say(sentence)
    say()
    for sentence in parts["assumptions"] + parts["hints"]:
        say(sentence, style="dim")
    say(
        Message(
            "rungs_kept",
            'Each line is kept as a scenario. The one recommended is "{scenario}".',
            scenario=result["recommended"]["scenario"],
        ),
        style="dim",
    )
    for warning in result["warnings"]:
        warn(warning)


def figure(value: float | None) -> str | None:
    if not value:
        return None
    return shown(round(value) if abs(value) >= 100 else round(float(value), 1))
