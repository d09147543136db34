"""The list of sites as rows of text, whatever program saved it."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from app.studies.advice.request import AdviceRequest
from app.studies.request import LIMITS
from etl.errors import InputError
from etl.options import READ_OPTIONS, ReadOptions
from etl.reader import limits
from etl.reader.containers import open_grids
from etl.reader.remarks import Remarks, quote
from etl.reader.words import plain
from etl.text import printable

FILES = ("load", "generation", "prices", "pv_profile", "batteries")
READING = tuple(name for name in READ_OPTIONS if name != "as_series")

_OWN = ("site", *FILES, "tariff", "contracted_kw", "load_is", "settings", "notes")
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


@dataclass(frozen=True)
class Row:
    """`cells` are the filled ones, by their column's name. `stray` is one under no header."""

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
    """Refuses what concerns the whole list. What is wrong with one row is left to that row."""
    try:
        return _read(path, parameters)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except InputError as error:
        raise InputError(f"{printable(path.name)}: {error}") from error


def _read(path: Path, parameters: Collection[str]) -> Listing:
    with path.open("rb") as stream:
        grids = open_grids(stream.read(limits.MAX_BYTES + 1), ReadOptions(), Remarks(), _separator)
    sheets = [(grid, grid.cells.tolist()) for grid in grids]
    found = [(g, rows, top) for g, rows in sheets if (top := _header_row(rows)) is not None]
    if not found:
        raise InputError('no row names the columns. "site" and "load" are needed.')
    if len(found) > 1:
        raise InputError("several sheets list sites. Keep one of them.")
    [(grid, lines, top)] = found
    columns = _columns(lines[top], parameters)
    rows = [
        _row(number, columns, line)
        for number, line in enumerate(lines[top + 1 :], top + 2)
        if line != lines[top] and not _is_remark(columns, line)
    ]
    if not rows:
        raise InputError("there is no site below the header.")
    _refuse_twins(rows)
    return Listing(path.parent, grid.separator, rows)


def _name(header: str) -> str:
    name = plain(header).replace(" ", "_")
    return _MEANT.get(name, name)


def _is_header(cells: list[str]) -> bool:
    return {"site", "load"} <= {_name(cell) for cell in cells}


def _separator(lines: list[str]) -> str:
    """That of the header. The rows may have any of them, in numbers and in lists of files."""
    marks = (mark for line in lines for mark in _SEPARATORS if _is_header(line.split(mark)))
    return next(marks, ";")


def _header_row(lines: list[list[str]]) -> int | None:
    return next((n for n, cells in enumerate(lines[:400]) if _is_header(cells)), None)


def _columns(headers: list[str], parameters: Collection[str]) -> list[str]:
    """A column that is not understood is refused: it may hold what the answer depends on."""
    known = [*_OWN, *AdviceRequest.options(), *LIMITS, *READING, *parameters]
    names = ["notes" if header.startswith("#") else _name(header) for header in headers]
    for header, name in zip(headers, names, strict=True):
        if not header or name in known:
            continue
        if near := difflib.get_close_matches(name, [*known, *_MEANT], 1, 0.7):
            raise InputError(f'the column {quote(header)} is not known. Did you mean "{near[0]}"?')
        raise InputError(
            f"the column {quote(header)} is not known. To have a column ignored, begin its "
            "header with #."
        )
    for name, count in Counter(names).items():
        if count > 1 and name not in ("", "notes"):
            raise InputError(f'the column "{name}" is there twice.')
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


def _refuse_twins(rows: list[Row]) -> None:
    first: dict[str, int] = {}
    for row in rows:
        earlier = first.setdefault(row.site.casefold(), row.number)
        if row.site and earlier != row.number:
            raise InputError(
                f"rows {earlier} and {row.number} both name the site {quote(row.site)}. Give "
                "each row a name of its own."
            )
