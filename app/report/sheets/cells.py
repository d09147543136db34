"""The cells of a workbook that are not plain values: formulas, inputs and the names of fields."""

import re
from dataclasses import dataclass

from app.core import fields
from app.core.language import ENGLISH, _, current

_WITHOUT_BATTERY = re.compile("_without_battery(?=_|$)|_before_bess")


@dataclass(frozen=True)
class Formula:
    """A cell that the spreadsheet computes. Only this is written as a formula, never a text."""

    text: str
    value: float | None  # energia's own result, shown until the spreadsheet recalculates
    name: str | None = None  # by which other sheets refer to it
    height: int = 1  # the cells that the name covers, from this one down


@dataclass(frozen=True)
class InputCell:
    """A number that the reader may change. Formulas refer to it by its name."""

    name: str
    value: float


def in_words(name: str) -> str:
    """Return a field's heading, or any other text translated. English keeps the public names."""
    if current() == ENGLISH:
        return name
    if _has_label(name):
        return fields.heading(name)
    if _has_label(with_battery := _WITHOUT_BATTERY.sub("", name)):
        return _("{label} (without battery)", label=fields.heading(with_battery))
    return _(name)


def _has_label(name: str) -> bool:
    return name in fields.FIELDS and bool(fields.FIELDS[name].label)
