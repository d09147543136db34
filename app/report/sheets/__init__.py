"""One module a sheet of the workbook."""

from collections.abc import Callable
from dataclasses import dataclass

from app.db import Connection
from app.panels.queries import Result


@dataclass(frozen=True)
class Sheet:
    """Its values are not rounded. A sheet without rows is left out."""

    title: str
    position: int
    # A query like a panel's, or a function of a connection and the id of the newest run.
    source: str | Callable[[Connection, int], Result]
    coded: tuple[str, ...] = ()  # the columns whose cells are put in words, as headers are


@dataclass(frozen=True)
class Formula:
    """A cell that the spreadsheet computes. Only this is written as a formula, never a text."""

    text: str
    value: float | None  # energia's own result, shown until the spreadsheet recalculates
    name: str | None = None  # by which other sheets refer to it
    height: int = 1  # the cells that the name covers, from this one down


@dataclass(frozen=True)
class Input:
    """A number that the reader may change. Formulas refer to it by its name."""

    name: str
    value: float
