"""What a user can say about a file. Light to import: the command line's help uses it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any, NamedTuple


class Kind(StrEnum):
    LOAD = "load"
    GENERATION = "generation"
    PRICES = "prices"


class Flag(NamedTuple):
    """How the command line spells an option. The API and the forms use the field's name."""

    name: str
    placeholder: str | None
    help: str


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. None means: take it from the file.

    A field added here becomes an option of the commands, the upload route and the upload job.
    """

    column: Annotated[
        str | None,
        Flag("--column", "NAME", "The column or stacked direction to read, or its number."),
    ] = None
    unit: Annotated[
        str | None,
        Flag("--unit", "UNIT", "W, kW, MW, Wh, kWh, MWh, kW/kWp, PLN/MWh, PLN/kWh or EUR/MWh."),
    ] = None
    tz: Annotated[
        str | None,
        Flag("--tz", "ZONE", "Zone of stamps without an offset. Default: Europe/Warsaw."),
    ] = None
    stamp: Annotated[
        str | None, Flag("--stamp", "start|end", "Which end of its step a stamp marks.")
    ] = None
    as_series: Annotated[
        str | None, Flag("--as", "SERIES", "pv_pp, pv_wz or wiatr; for prices, any name.")
    ] = None
    capacity_mw: Annotated[
        float | None, Flag("--capacity-mw", "MW", "Size of the plant in a generation file.")
    ] = None
    start: Annotated[
        str | None, Flag("--start", "TIME", "When the first of bare values starts: 2024-01-01.")
    ] = None
    step_minutes: Annotated[
        int | None, Flag("--step", "MINUTES", "Length of a step, where stamps do not show it.")
    ] = None
    date_order: Annotated[
        str | None, Flag("--date-order", "dmy|mdy|ymd", "How to read a date like 01/02/2024.")
    ] = None
    decimal: Annotated[
        str | None, Flag("--decimal", "comma|point", "The decimal mark, for numbers like 1,234.")
    ] = None
    encoding: Annotated[
        str | None, Flag("--encoding", "NAME", "Encoding of a text file, such as cp1250.")
    ] = None
    sheet: Annotated[
        str | None, Flag("--sheet", "NAME", "The sheet of a workbook, or its number.")
    ] = None
    cumulative: Annotated[
        bool | None, Flag("--cumulative/--no-cumulative", None, "Values are a meter's readings.")
    ] = None
    eur_pln: Annotated[
        float | None, Flag("--eur-pln", "RATE", "PLN for one euro, for prices in EUR.")
    ] = None


# Each field of ReadOptions with its type and its flag.
READ_OPTIONS: dict[str, tuple[Any, Flag]] = {
    name: (hint.__origin__, hint.__metadata__[0])
    for name, hint in ReadOptions.__annotations__.items()
}
