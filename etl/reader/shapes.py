"""A grid to the usual shape: a row for each stamp, and the stamp in one or two cells."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from etl.messages import Message
from etl.reader import dates, words
from etl.reader.grid import Cells, Grid, to_cells
from etl.reader.numbers import is_number
from etl.reader.remarks import Remarks

_HEAD_ROWS = 60
_PARTS = {
    "year": ("rok", "year", "yr", "yyyy"),
    "month": ("miesiac", "month", "mo", "mon"),
    "day": ("dzien", "day", "dy"),
    "hour": ("godzina", "godz", "hour", "hr"),
    "minute": ("minuta", "minuty", "minute", "minutes", "min", "mn"),
    "quarter": ("kwadrans", "quarter"),
}


def in_usual_shape(grid: Grid, remarks: Remarks) -> Grid:
    grid = _turned(grid, remarks)
    for number, row in enumerate(grid.cells[:_HEAD_ROWS].tolist()):
        names = [words.plain(cell) for cell in row]
        at = {
            part: names.index(name)
            for part, spellings in _PARTS.items()
            for name in spellings
            if name in names
            and any(map(is_number, grid.cells[number + 1 : number + 4, names.index(name)]))
        }
        if len(at) > 1:
            cells = grid.cells.copy()
            for column in at.values():  # pandas writes 2024.0 where a column has a blank.
                parts = cells[number + 1 :, column]
                whole = np.strings.endswith(parts, ".0")
                parts[whole] = [cell[:-2] for cell in parts[whole]]
            used = _join_time(cells[number:], at) + _join_date(cells[number:], at, remarks)
            undated = "year" not in at and at.get("day") in used
            hints = replace(grid.hints, standard_time=True) if undated else grid.hints
            cells[number:, used] = ""
            return replace(grid, cells=cells, hints=hints)
    return grid


def _is_date(cell: str) -> bool:
    return dates.DATE.match(cell) is not None


def _turned(grid: Grid, remarks: Remarks) -> Grid:
    """Stamps along a row, with a series or an hour in each row below, become a column."""
    head = grid.cells[:_HEAD_ROWS].tolist()
    for number, row in enumerate(head[:-1]):
        dated = [n for n, cell in enumerate(row) if _is_date(cell) and not is_number(cell)]
        if len({row[n] for n in dated}) < 3:
            continue
        if any(_is_date(cell) and not is_number(cell) for r in head[number + 1 :] for cell in r):
            break
        body = grid.cells[number:]
        names = [" ".join(filter(None, labels)) for labels in body[:, : dated[0]].tolist()]
        titles = [[" ".join(filter(None, title))] for title in head[:number]]
        remarks.note(
            Message("turned", "The stamps run along a row. Row numbers below count the stamps.")
        )
        return replace(grid, cells=to_cells([*titles, names, *body[:, dated[0] :].T.tolist()]))
    return grid


def _join_date(table: Cells, at: dict[str, int], remarks: Remarks) -> list[int]:
    """Write dates into the column of months; return the columns that this makes needless."""
    if "month" not in at or "day" not in at:
        return []
    month, day = table[1:, at["month"]], table[1:, at["day"]]
    if "year" in at:
        year = other = table[1:, at["year"]]
    elif any(_is_date(cell) or dates.from_number(cell) != cell for cell in _timed_cells(table)):
        return []
    else:
        leap = ((np.strings.lstrip(month, "0") == "2") & (day == "29")).any()
        year, other = np.full_like(month, "2024" if leap else "2023"), month
        remarks.note(
            Message("no_year", "The dates have no year and are put in {year}.", year=year[0])
        )
    used = [at[part] for part in ("year", "month", "day") if part in at]
    table[1:, at["month"]] = np.where(
        np.strings.isdigit(day), year + "-" + month + "-" + day, other
    )
    table[0, at["month"]] = ", ".join(table[0, used])
    return [n for n in used if n != at["month"]]


def _timed_cells(table: Cells) -> list[str]:
    """The first cells of the columns that may hold whole dates."""
    named = [words.says(words.TIME, header) for header in table[0]]
    return [c for row in table[1:4] for n, c in enumerate(row) if named[n] or not is_number(c)]


def _join_time(table: Cells, at: dict[str, int]) -> list[int]:
    """Write times into the column of hours; return the column that this makes needless."""
    column = at.get("minute", at.get("quarter"))
    if "hour" not in at or column is None:
        return []
    cells = pd.DataFrame(table[1:, [at["hour"], column]].astype(object))
    labelled = cells[0].str.extract(r"^(\d\d?)([ab]?)$", flags=re.IGNORECASE)
    hour = pd.to_numeric(labelled[0])
    minute = pd.to_numeric(cells[1].where(cells[1].str.fullmatch(r"[0-9]{1,2}")))
    if "minute" not in at:
        if minute.max() > 4:  # The quarters of a day, which need no hour.
            return [at["hour"]]
        minute = (minute - minute.min()) * 15
    if not minute.max() <= 60 or hour.isna().all():
        return []
    if minute.nunique() == 1 and minute.max() in (0, 60):
        return [column]
    from_one = hour.min() > 0 and (((hour >= 24) & (minute > 0)).any() or "minute" not in at)
    of_day = ((hour - int(from_one)) * 60 + minute).dropna().astype(int)
    marks = labelled[1][of_day.index]
    table[1:, at["hour"]][of_day.index] = [
        f"{time // 60:02}{mark}:{time % 60:02}" for time, mark in zip(of_day, marks, strict=True)
    ]
    table[0, at["hour"]] = ", ".join(table[0, [at["hour"], column]])
    return [column]
