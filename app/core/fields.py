"""The catalogue of fields: the label, unit, rounding and description of each public name.

A row of fields.csv declares a field once. The terminal, the panels, the workbook, the comments in
the database and the data dictionary follow from it.
"""

import csv
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.core.language import N_, _, said
from app.core.language.values import number, shown
from etl.messages import Message

if TYPE_CHECKING:
    import psycopg

PATH = Path(__file__).with_suffix(".csv")

# The words for the codes that some fields hold.
CODES = {
    "bill_case": {
        "grid_only": N_("Grid only"),
        "without_battery": N_("Without battery"),
        "with_battery": N_("With battery"),
    },
    "cycle_budget_status": {
        "INFO": N_("80% or more"),
        "WARNING": N_("90% or more"),
        "EXCEEDED": N_("exceeded"),
    },
    "fact_source": {"given": N_("given"), "read": N_("read"), "assumed": N_("assumed")},
    "fade_method": {"none": N_("none"), "scaled": N_("scaled"), "simulated": N_("simulated")},
    "investment": {"battery": N_("The battery"), "project": N_("The whole project")},
    "kind": {"net": N_("In the net total"), "vat": N_("VAT"), "beside": N_("On no invoice")},
    "measure": {
        "today": N_("Today"),
        "contract": N_("Better contract"),
        "pv": N_("New PV"),
        "battery": N_("Battery"),
    },
}

_AS_IN_SQL = Context(prec=400, rounding=ROUND_HALF_UP)  # enough digits for any float


@dataclass(frozen=True)
class DataField:
    """A column of a table or view, or a key of a JSON reply."""

    name: str
    label: str  # empty if no screen shows the field
    unit: str
    decimals: int | None  # None if the field is not rounded for display
    description: str  # empty if each relation describes the name for itself

    @property
    def heading(self) -> str:
        """Return the English label with its unit, which is also the text that is translated."""
        return f"{self.label}, {self.unit}" if self.unit else self.label

    @property
    def is_size(self) -> bool:
        """Return whether a value under 100 keeps one decimal, as a household's 5.5 kWp must."""
        return self.decimals == 0 and self.unit in ("kW", "kWh", "kWp")


def _read() -> dict[str, DataField]:
    with PATH.open(encoding="utf-8", newline="") as file:
        _header, *rows = csv.reader(file)
    return {
        name: DataField(name, label, unit, int(decimals) if decimals else None, description)
        for name, label, unit, decimals, description in rows
    }


FIELDS = _read()


def heading(name: str) -> str:
    """Return a field's label with its unit, in the current language."""
    return _(FIELDS[name].heading)


def text(name: str, value: Any, decimals: int | None = None) -> str:
    """Return a field's value as it is printed in the current language. None gives an empty text.

    A half is rounded away from zero, as in SQL, so that the terminal and the panels agree.
    """
    if value is None:
        return ""
    if name in CODES:
        return _(CODES[name].get(value, value))
    field = FIELDS[name]
    decimals = field.decimals if decimals is None else decimals
    if decimals is None or isinstance(value, str):
        return shown(said(value) if isinstance(value, Message) else value)
    if field.is_size and abs(value) < 100 and round(value, 1) % 1:
        decimals = 1
    rounded = _AS_IN_SQL.quantize(Decimal(f"{value:.15g}"), Decimal(10) ** -decimals)
    return number(rounded, "z,f")


def install(connection: "psycopg.Connection[Any]") -> None:
    """Copy the catalogue into util.field, and comment on the public columns from it."""
    with connection.cursor().copy("copy util.field from stdin") as copy:
        for each in FIELDS.values():
            copy.write_row([each.name, each.heading, each.decimals, each.description or None])
    connection.execute("call util.apply_descriptions()")
