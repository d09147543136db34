"""What a user can say about a file. Light to import: the command line's help uses it."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    LOAD = "load"
    GENERATION = "generation"
    PRICES = "prices"


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. None means: take it from the file."""

    column: str | None = None
    unit: str | None = None
    tz: str | None = None
    stamp: str | None = None
    as_series: str | None = None
    capacity_mw: float | None = None
    start: str | None = None
    step_minutes: int | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    cumulative: bool | None = None
