"""Cells to numbers. The decimal mark is settled for a whole column, never cell by cell."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from etl.errors import Doubt, Refusal
from etl.messages import Message
from etl.reader.grid import Cells, Floats, Ints
from etl.reader.remarks import Remarks, quote

_BLANKS = {
    "",
    "nan",
    "n/a",
    "na",
    "n/e",
    "null",
    "none",
    "brak",
    "brak danych",
    "b/d",
    "bd",
    "b.d.",
    "no data",
    "unavailable",
    "unknown",
}
_ERRORS = re.compile(r"[-–—]+|#[a-zł/0]+[!?]?")
_SIMPLE = re.compile(r"-?[0-9]*[.,]?[0-9]+")
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
    r"|[-+]?\d{1,3}(?P<group>[ ',.])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?)"
    r" ?(?P<unit>[km]?wh?|(?:pln|zł|zl|eur|€)(?: ?/ ?[km]wh)?)?",
    re.IGNORECASE | re.ASCII,
)
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_LARGEST = 1e15


@dataclass(frozen=True)
class Dialect:
    """What bears on the decimal mark from outside the column."""

    separator: str | None
    stated_mark: str | None
    other_cells: list[str]


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS or _ERRORS.fullmatch(cell.lower()) is not None


def is_number(cell: str) -> bool:
    return _split(cell) is not None


def unambiguous(number: str) -> str:
    """A number that its container typed as one: 1.234 becomes 1.2340, which is no thousand."""
    return f"{number}0" if _COULD_BE_THOUSANDS.fullmatch(number) else number


def parse_numbers(
    cells: Cells, lines: Ints, header: str, dialect: Dialect, remarks: Remarks
) -> tuple[Floats, str | None]:
    """The values, NaN where blank, and the unit if the cells carry one."""
    codes, distinct = pd.factorize(cells.astype(object))

    def at(position: int) -> dict[str, Any]:
        row = lines[np.argmax(codes == position)]
        return {"row": row, "cell": quote(distinct[position]), "column": quote(header)}

    digits: dict[int, str] = {}
    units: set[str] = set()
    for position, cell in enumerate(distinct):
        if parts := _split(cell):
            digits[position] = parts[0]
            if parts[1]:
                units.add(parts[1].lower())
            if len(units) > 1:
                raise Refusal(
                    "unit_differs",
                    "row {row}: {cell} in {column} has another unit than the rows above it.",
                    **at(position),
                )
        elif not is_blank(cell):
            raise Refusal(
                "not_a_number",
                "row {row}: {cell} in {column} is not a number. Correct it or "
                "leave the cell empty.",
                **at(position),
            )

    mark = dialect.stated_mark or _decimal_mark(list(digits.values()), dialect, remarks)
    values = np.full(len(distinct), np.nan)
    for position, text in digits.items():
        own = _own_mark(text)
        if mark is None and own == "?":
            raise Doubt(
                Message(
                    "which_decimal_mark",
                    "row {row}: {cell} in {column} may have a decimal mark or a thousands mark.",
                    **at(position),
                ),
                "decimal",
                ("comma", "point"),
                "Say which mark is the decimal one: {option} comma or {option} point.",
            )
        if dialect.stated_mark and own in (",", ".") and own != mark:
            raise Refusal(
                "wrong_decimal_mark",
                "row {row}: {cell} in {column} does not fit {option}.",
                "decimal",
                **at(position),
            )
        decimal = mark if own == "?" else own
        value = float(text.replace("," if decimal == "." else ".", "").replace(",", "."))
        if not abs(value) < _LARGEST:
            raise Refusal(
                "value_too_large",
                "row {row}: {cell} in {column} is too large to be a measurement.",
                **at(position),
            )
        values[position] = value + 0.0
    return values[codes], next(iter(units), None)


def _split(cell: str) -> tuple[str, str | None] | None:
    """Sign, digits and marks, and the unit after them."""
    if _SIMPLE.fullmatch(cell):
        return cell, None
    text = unicodedata.normalize("NFKC", cell[:60]).replace("−", "-").replace("–", "-")
    text = text.replace("’", "'").removeprefix("'")
    text = re.sub(r"^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$", r"-\1\2", text)
    match = _NUMBER.fullmatch(text)
    if match is None or len(cell) > 60:
        return None
    digits = match["digits"]
    if match["group"] in (" ", "'"):
        digits = digits.replace(match["group"], "")
    return digits, match["unit"]


def _own_mark(digits: str) -> str:
    """The decimal mark that this number proves: empty if it has no mark, `?` for 1,234."""
    commas, points = digits.count(","), digits.count(".")
    if commas and points:
        return "," if digits.rfind(",") > digits.rfind(".") else "."
    if commas > 1 or points > 1:
        return "." if commas else ","
    if not commas and not points:
        return ""
    return "?" if _COULD_BE_THOUSANDS.fullmatch(digits) else "," if commas else "."


def _proven(numbers: Iterable[str]) -> set[str]:
    return {_own_mark(digits) for digits in numbers} - {"", "?"}


def _decimal_mark(numbers: list[str], dialect: Dialect, remarks: Remarks) -> str | None:
    """How to read the likes of 1,234; None where the file does not tell."""
    unsure = [digits for digits in numbers if _COULD_BE_THOUSANDS.fullmatch(digits)]
    marks = {digits[-4] for digits in unsure}
    if len(marks) != 1:
        return None
    mark = marks.pop()
    if proven := _proven(numbers):
        if mark in proven:
            return mark if len(proven) == 1 else None
        # 1.234 beside 12,5 is a thousand only if numbers of that size belong in the column.
        sizes = (len(re.split(r"[.,]\d*$", digits.lstrip("+-"))[0]) for digits in numbers)
        grouped = any("," in digits and "." in digits for digits in numbers)
        return proven.pop() if grouped or (dialect.separator and max(sizes) >= 3) else None
    hundreds = any(re.fullmatch(r"[-+]?\d{3}", digits) for digits in numbers)
    if hundreds and all(len(digits.lstrip("+-")) < 7 for digits in unsure):  # 950 beside 1,020
        return None
    others = _proven(parts[0] for cell in dialect.other_cells if (parts := _split(cell)))
    if others == {mark} or (dialect.separator, mark) in ((";", ","), (",", ".")):
        return mark
    if others or dialect.separator == ",":
        return None
    remarks.doubt(
        Message(
            "three_decimals",
            "Numbers such as {number} were read as having three decimals. If they are thousands, "
            "give --decimal {mark}.",
            number=unsure[0],
            mark="comma" if mark == "." else "point",
        ),
        "decimal",
        "comma",
        "point",
    )
    return mark
