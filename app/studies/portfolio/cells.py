"""A cell as a spreadsheet shows it, turned into a value as the command line takes it."""

import re

import numpy as np

from etl.errors import Doubt, InputError
from etl.reader.numbers import Dialect, is_number, parse_numbers
from etl.reader.remarks import Remarks, quote
from etl.reader.words import plain

_BOOLEANS = dict.fromkeys(("true", "yes", "tak", "prawda", "1"), "true")
_BOOLEANS |= dict.fromkeys(("false", "no", "nie", "falsz", "0"), "false")
_POLISH_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})")


def typed(kind: str, name: str, cell: str, separator: str | None) -> str:
    """`kind` is that of a parameter. What fits no form is left for its reader to refuse."""
    if kind == "boolean":
        return _BOOLEANS.get(plain(cell), cell)
    if kind == "date":
        if day := _POLISH_DATE.fullmatch(cell):
            return f"{day[3]}-{day[2]:0>2}-{day[1]:0>2}"
        return cell.removesuffix(" 00:00:00")
    if kind in ("number", "integer"):
        bare = cell.removesuffix("%").strip() if "_pct" in name else cell
        return _number(name, bare, separator) if is_number(bare) else cell
    return cell


def _number(name: str, cell: str, separator: str | None) -> str:
    """The file's separator tells what 1,250 is. A unit must be the one that ends the name."""
    remarks, dialect = Remarks(), Dialect(separator, None, [])
    try:
        values, unit = parse_numbers(np.array([cell]), np.array([0]), name, dialect, remarks)
    except Doubt as doubt:
        remarks.doubts.append(doubt)
    except InputError:
        return cell
    if remarks.doubts:
        raise InputError(
            f"{name}: {quote(cell)} may have a decimal mark or a thousands mark. Write it without "
            "a thousands mark, or with one more decimal."
        )
    if unit and not name.endswith(f"_{unit}"):
        return cell
    return np.format_float_positional(values[0], trim="-")
