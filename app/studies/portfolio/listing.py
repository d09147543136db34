"""The list of sites, whatever program saved it: its rows, and the value of a cell."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app.studies.advice.request import AdviceRequest
from app.studies.request import LIMITS
from etl.errors import Doubt, InputError, Refusal
from etl.options import READ_OPTIONS, ReadOptions
from etl.reader import named_content
from etl.reader.containers import open_grids
from etl.reader.numbers import Dialect, is_number, parse_numbers
from etl.reader.remarks import Remarks, quote
from etl.reader.words import plain
from etl.text import printable

FILES = ("load", "generation", "prices", "pv_profile", "batteries")
READING = tuple(name for name in READ_OPTIONS if name != "as_series")
SIZES = ("contracted_kw", "pv_profile_kwp")

_OWN = ("site", *FILES, *SIZES, "tariff", "load_is", "settings", "notes")
_OTHER_NAMES = {
    "site": ["name", "obiekt", "nazwa"],
    "load": ["load_file", "files", "zuzycie", "licznik"],
    "generation": ["generacja", "produkcja"],
    "prices": ["ceny"],
    "pv_profile": ["profil_pv"],
    "batteries": ["magazyny", "oferty"],
    "tariff": ["taryfa"],
    "contracted_kw": ["contract_kw", "moc_umowna_kw"],
    "settings": ["set", "ustawienia"],
    "notes": ["note", "comment", "remarks", "uwagi"],
}
_MEANT = {other: name for name, others in _OTHER_NAMES.items() for other in others}
_SEPARATORS = "\t;,|"
_BOOLEANS = dict.fromkeys(("true", "yes", "tak", "prawda", "1"), "true")
_BOOLEANS |= dict.fromkeys(("false", "no", "nie", "falsz", "0"), "false")
_POLISH_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})")


@dataclass(frozen=True)
class Row:
    """`cells` are the filled cells, by column name. `stray` is a cell under no header."""

    number: int
    site: str
    cells: dict[str, str]
    stray: str | None


@dataclass(frozen=True)
class Listing:
    folder: Path
    separator: str | None
    rows: list[Row]


def read_listing(path: Path, parameters: Collection[str]) -> Listing:
    """Return the list's rows. A fault of the whole list is refused; that of one row is not."""
    name, content = named_content(path)
    try:
        return _read(path.parent, content, parameters)
    except InputError as error:
        raise error.about(printable(name)) from error


def cell_value(kind: str, name: str, cell: str, separator: str | None) -> str:
    """Return a spreadsheet's cell as the command line would take it, for a parameter's `kind`.

    A cell that fits no form is returned as it is, and whoever reads it refuses it.
    """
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
    """Return the number with a decimal point. The list's separator tells what 1,250 means.

    A unit in the cell must be the one that ends the column's name.
    """
    remarks, dialect = Remarks(), Dialect(separator, None, [])
    try:
        values, unit = parse_numbers(np.array([cell]), np.array([0]), name, dialect, remarks)
    except Doubt as doubt:
        remarks.doubts.append(doubt)
    except InputError:
        return cell
    if remarks.doubts:
        raise Refusal(
            "unclear_number",
            "{name}: {cell} may have a decimal mark or a thousands mark. Write it without a "
            "thousands mark, or with one more decimal.",
            name=name,
            cell=quote(cell),
        )
    if unit and not name.endswith(f"_{unit}"):
        return cell
    return np.format_float_positional(values[0], trim="-")


def _read(folder: Path, content: bytes, parameters: Collection[str]) -> Listing:
    grids = open_grids(content, ReadOptions(), Remarks(), _separator)
    sheets = [(grid, grid.cells.tolist()) for grid in grids]
    found = [(g, rows, top) for g, rows in sheets if (top := _header_row(rows)) is not None]
    if not found:
        raise Refusal("no_header", 'no row names the columns. "site" and "load" are needed.')
    if len(found) > 1:
        raise Refusal("several_lists", "several sheets list sites. Keep one of them.")
    [(grid, lines, top)] = found
    columns = _columns(lines[top], parameters)
    rows = [
        _row(number, columns, line)
        for number, line in enumerate(lines[top + 1 :], top + 2)
        if line != lines[top] and not _is_remark(columns, line)
    ]
    if not rows:
        raise Refusal("no_sites", "there is no site below the header.")
    _refuse_repeated_sites(rows)
    return Listing(folder, grid.separator, rows)


def _name(header: str) -> str:
    name = plain(header).replace(" ", "_")
    return _MEANT.get(name, name)


def _is_header(cells: list[str]) -> bool:
    return {"site", "load"} <= {_name(cell) for cell in cells}


def _separator(lines: list[str]) -> str:
    """Return the header's separator. The rows may hold any of the marks, inside their cells."""
    marks = (mark for line in lines for mark in _SEPARATORS if _is_header(line.split(mark)))
    return next(marks, ";")


def _header_row(lines: list[list[str]]) -> int | None:
    return next((n for n, cells in enumerate(lines[:400]) if _is_header(cells)), None)


def _columns(headers: list[str], parameters: Collection[str]) -> list[str]:
    """Return the columns' names. An unknown one is refused, as the answer may depend on it."""
    known = [*_OWN, *AdviceRequest.options(), *LIMITS, *READING, *parameters]
    names = ["notes" if header.startswith("#") else _name(header) for header in headers]
    for header, name in zip(headers, names, strict=True):
        if not header or name in known:
            continue
        if near := difflib.get_close_matches(name, [*known, *_MEANT], 1, 0.7):
            raise Refusal(
                "unknown_column",
                'the column {header} is not known. Did you mean "{name}"?',
                header=quote(header),
                name=near[0],
            )
        raise Refusal(
            "unknown_column",
            "the column {header} is not known. To have a column ignored, begin its header with #.",
            header=quote(header),
        )
    for name, count in Counter(names).items():
        if count > 1 and name not in ("", "notes"):
            raise Refusal("column_twice", 'the column "{name}" is there twice.', name=name)
    return names


def _is_remark(columns: list[str], line: list[str]) -> bool:
    filled = [cell for name, cell in zip(columns, line, strict=True) if cell and name != "notes"]
    return not filled or (len(filled) == 1 and filled[0].startswith("#"))


def _row(number: int, columns: list[str], line: list[str]) -> Row:
    cells = {
        name: cell for name, cell in zip(columns, line, strict=True) if cell and name != "notes"
    }
    site = re.sub(r"\s+", " ", unicodedata.normalize("NFC", cells.pop("site", "")))
    stray = cells.pop("", None)
    return Row(number, printable(site), cells, stray)


def _refuse_repeated_sites(rows: list[Row]) -> None:
    first: dict[str, int] = {}
    for row in rows:
        earlier = first.setdefault(row.site.casefold(), row.number)
        if row.site and earlier != row.number:
            raise Refusal(
                "site_twice",
                "rows {first} and {second} both name the site {site}. Give each row a name of its "
                "own.",
                first=str(earlier),
                second=str(row.number),
                site=quote(row.site),
            )
