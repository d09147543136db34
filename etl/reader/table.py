"""A grid to a table: find the header and the data among titles, totals and legends."""

import re
from dataclasses import dataclass, replace

import numpy as np

from etl.errors import Doubt, Refusal
from etl.messages import N_, Message
from etl.reader import dates, shapes, words
from etl.reader.grid import Cells, Grid, Hints, Ints, Mask
from etl.reader.headers import find_headers
from etl.reader.labels import parse_time
from etl.reader.numbers import is_blank, is_number
from etl.reader.remarks import Remarks, listing, quote
from etl.reader.units import is_unit

_HEAD_ROWS = 400


@dataclass(frozen=True)
class Table:
    """`lines` holds each row's number in the file. Bare values have no `date_columns`."""

    headers: list[str]
    cells: Cells
    lines: Ints
    date_columns: list[int]
    preamble: list[str]
    separator: str | None
    hints: Hints

    def sample(self, column: int) -> list[str]:
        """Up to 200 filled cells from all over a column."""
        cells = self.cells[:, column]
        filled = np.flatnonzero(cells != "")
        spread = np.random.default_rng(0).permutation(filled)[:200]
        return [cell for cell in cells[spread].tolist() if not is_blank(cell)]


def find_table(grids: list[Grid], remarks: Remarks) -> Table:
    """The one table of a file. Sheets with the same header, such as months, are joined."""
    grids = [shapes.in_usual_shape(grid, remarks) for grid in grids if (grid.cells != "").any()]
    if not grids:
        raise Refusal("empty_file", "the file is empty.")
    if len(grids) > 1:
        grids = _data_sheets(grids, remarks)
    tables = [_table(grid, remarks) for grid in grids]
    names = listing(grid.sheet for grid in grids)
    if any(table.headers != tables[0].headers or not table.date_columns for table in tables[1:]):
        raise Doubt(
            Message("which_sheet", "the sheets {sheets} all hold data.", sheets=names),
            "sheet",
            (grid.sheet for grid in grids),
            "Choose one with {option}.",
        )
    if grids[0].sheet and grids[0].separator is None:
        remarks.note(
            Message("format_workbook", "Format: workbook. Sheets read: {sheets}.", sheets=names)
        )
    if len(tables) == 1:
        return tables[0]
    return replace(
        tables[0],
        cells=np.concatenate([table.cells for table in tables]),
        lines=np.concatenate([table.lines for table in tables]),
    )


def _data_sheets(grids: list[Grid], remarks: Remarks) -> list[Grid]:
    def dated_rows(grid: Grid) -> int:
        head = grid.cells[:_HEAD_ROWS].tolist()
        return sum(
            any(map(is_number, row)) and any(row[n] and _is_date(row[n]) for n in columns)
            for columns in [_date_columns(head)]
            for row in head
        )

    counts = [dated_rows(grid) for grid in grids]
    needed = min(max(counts), 2)
    if lone := [g.sheet for g, count in zip(grids, counts, strict=True) if 0 < count < needed]:
        remarks.note(
            Message(
                "sheets_skipped",
                "Sheets left out, each with one dated row: {sheets}.",
                sheets=listing(lone),
            )
        )
    return [grid for grid, count in zip(grids, counts, strict=True) if count >= needed]


def _is_date(cell: str) -> bool:
    return bool(dates.DATE.match(cell) or dates.from_number(cell) != cell)


def _date_columns(head: list[list[str]]) -> list[int]:
    """Columns of dates. Plain numbers count as dates only under a header that says so."""
    counts, numeric = [], []
    for column in zip(*head, strict=True):
        written = [cell for cell in column if dates.DATE.match(cell)]
        top = next((row for row, cell in enumerate(column) if _is_date(cell)), 0)
        names = [cell for cell in column[:top] if cell][-2:]
        above = " ".join(names)
        named = words.says(words.TIME, above) and not is_unit(names[-1], anywhere=True)
        filled = sum(cell[:1].isdigit() for cell in column[top:])
        count = sum(map(_is_date, column)) if named else len(written)
        numeric.append(not named and bool(above) and all(map(is_number, written)))
        counts.append(count if count > filled / 2 else 0)
    found = [n for n, count in enumerate(counts) if count > max(counts) / 2]
    return [n for n in found if not numeric[n]] or found[:1]


def _table(grid: Grid, remarks: Remarks) -> Table:
    filled = grid.cells != ""
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    whole = (len(rows), len(columns)) == grid.cells.shape
    cells, lines = grid.cells if whole else grid.cells[np.ix_(rows, columns)], rows + 1
    head = cells[:_HEAD_ROWS].tolist()
    date_columns = _date_columns(head)
    first = _first_data_row(head, date_columns)
    if first is None:
        date_columns, first = [], _first_data_row(head, [])
    if first is None:
        raise Refusal(
            "no_rows",
            "no rows of data were found. The file begins {start}.",
            start=quote(" ".join(head[0])),
        )
    headers, preamble = find_headers(head[:first], head[first:], lines, date_columns)
    body, lines = cells[first:], lines[first:]
    keep = _data_rows(body, lines, head[:first], date_columns, remarks)
    if not keep.any():
        raise Refusal("no_rows", "no rows of data were found.")
    if not keep.all():
        legend = (" ".join(row).strip() for row in body[~keep][-20:].tolist())
        preamble = preamble + [line for line in legend if words.says(words.UNIT_LINE, line)]
        body, lines = body[keep], lines[keep]
    table = Table(headers, body, lines, date_columns, preamble, grid.separator, grid.hints)
    _refuse_split_numbers(table)
    return table


def _first_data_row(head: list[list[str]], date_columns: list[int]) -> int | None:
    if not date_columns:
        numeric = (all(is_number(c) or is_blank(c) or parse_time(c) for c in r) for r in head)
        return next((n for n, is_data in enumerate(numeric) if is_data), None)
    key = date_columns[0]
    dated = [_is_date(row[key]) and not row[0].startswith("#") for row in head]
    valued = (any(is_number(c) for n, c in enumerate(row) if n != key) for row in head)
    first = next((n for n, has in enumerate(valued) if has and dated[n]), None)
    if first is None and sum(dated) > 1:
        first = len(dated) - 1 - dated[::-1].index(True)
    while first and dated[first - 1]:
        first -= 1
    return first


def _data_rows(
    body: Cells, lines: Ints, above: list[list[str]], date_columns: list[int], remarks: Remarks
) -> Mask:
    """Which rows are data. A row that may be damaged data is refused, not skipped."""
    key = date_columns[0] if date_columns else 0
    if date_columns:
        _repeat_merged_dates(body, key)
        keep = np.fromiter(map(_is_date, body[:, key]), dtype=bool)
        if key + 2 < body.shape[1]:  # A day's total has its date, and a word for its hour.
            hours = body[:, key + 1]
            totals = {c for c in hours[np.strings.isalpha(hours)] if len(c) < 12}
            for word in (word for word in totals if words.says(words.TOTAL, word)):
                keep &= hours != word
    else:
        keep = np.fromiter((is_number(c) or is_blank(c) or ":" in c[:3] for c in body[:, 0]), bool)
    last = np.flatnonzero(keep).max(initial=0)
    skipped = np.flatnonzero(~keep)
    for position in skipped:
        row = body[position].tolist()
        if (
            row in above
            or row[0].startswith("#")
            or any(words.says(words.TOTAL, c) for c in row[: key + 2])
        ):
            continue
        valued = any(is_number(cell) for n, cell in enumerate(row) if n != key)
        inside = position < last
        damaged = re.match(r"\d+[-./]\d|\d{4}", row[key]) is not None
        many_below = not inside and valued and position > last + 20
        if damaged or many_below or (inside and (valued or not date_columns)):
            what = N_("a date") if date_columns else N_("a number")
            raise Refusal(
                "bad_cell",
                "row {row}: {cell} is not {what}.",
                row=lines[position],
                cell=quote(row[key]),
                what=what,
            )
    if len(skipped):
        example = quote(" ".join(cell for cell in body[skipped[0]] if cell))
        remarks.note(
            Message(
                "rows_skipped",
                "Rows without data skipped: {rows}, the first being row {row}, {text}.",
                rows=len(skipped),
                row=lines[skipped[0]],
                text=example,
            )
        )
    return keep


def _repeat_merged_dates(body: Cells, key: int) -> None:
    """A date written once for all the hours of its day."""
    empty = body[:, key] == ""
    if key + 1 >= body.shape[1] - 1 or empty.mean() < 0.5:
        return
    source = np.maximum.accumulate(np.where(empty, 0, np.arange(len(body))))
    timed = np.fromiter((parse_time(cell) is not None for cell in body[:, key + 1]), dtype=bool)
    body[empty & timed, key] = body[source[empty & timed], key]


def _refuse_split_numbers(table: Table) -> None:
    """In `…,1,5` under a header of two names, the comma is both separator and decimal mark."""
    named = [n for n, header in enumerate(table.headers) if header]
    if table.separator not in (",", " ") or not named:
        return
    beyond = np.strings.isdigit(table.cells[:, named[-1] + 1 :]).any(axis=1)
    if beyond.any():
        raise Refusal(
            "too_many_cells",
            "row {row} has more cells than the header: the separator seems to occur inside "
            "numbers too. Save the file with semicolons or as xlsx.",
            row=table.lines[beyond.argmax()],
        )
