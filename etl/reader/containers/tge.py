"""TGE's results page and xlsx report, reduced to rows of label, series and price."""

import re
from collections.abc import Sequence

from etl.errors import InputError, Refusal
from etl.messages import Message
from etl.reader.containers.html import Page, PageTable
from etl.reader.grid import Grid, Hints, to_cells
from etl.reader.numbers import is_blank
from etl.reader.remarks import Remarks
from etl.reader.words import plain

_TABLES = ("rdn", "footable_kontrakty_godzinowe")
_LABEL = re.compile(r"[\d-]{8,10}_[HQ]\d")
_ZERO = re.compile(r"-?0+([.,]0*)?")
_DELIVERY = re.compile(r"dla dostawy w dniu (\d\d)-(\d\d)-(\d{4})")
_CHANGED = Message(
    "tge_changed", "TGE's table does not have the known columns for Fixing I and Fixing II in PLN."
)


def results_table(page: Page) -> PageTable | None:
    return next((table for table in page.tables if table.id in _TABLES), None)


def delivery_day(table: PageTable) -> str:
    """The day in the heading above the table, as YYYY-MM-DD."""
    headings = _DELIVERY.findall(table.text_above)
    if not headings:
        raise Refusal(
            "tge_no_day", "TGE's page has no heading 'dla dostawy w dniu' to give the day."
        )
    return "-".join(reversed(headings[-1]))


def price_rows(table: PageTable) -> list[tuple[str, str, str]]:
    """Label, Fixing I and Fixing II of each row; the columns are found by their headers."""
    if len(table.rows) < 2:
        raise InputError(_CHANGED)
    headers = [plain(f"{a} {b}") for a, b in zip(*table.rows[:2], strict=False)]
    first, second = (
        next((n for n, h in enumerate(headers) if re.match(rf"{name} kurs.* pln mwh", h)), 0)
        for name in ("fixing i", "fixing ii")
    )
    if not first or not second:
        raise InputError(_CHANGED)
    day = delivery_day(table)
    rows = [row for row in table.rows[2:] if row[0][:1].isdigit()]
    if any(len(row) != len(headers) for row in rows):
        raise InputError(_CHANGED)
    return [
        (
            row[0] if _LABEL.match(row[0]) else f"{day} {row[0]}",
            _traded_price(row, headers, first),
            _traded_price(row, headers, second),
        )
        for row in rows
    ]


def from_page(page: Page, remarks: Remarks) -> Grid | None:
    table = results_table(page)
    if table is None:
        return None
    remarks.note(Message("format_tge_page", "Format: TGE's day-ahead results page."))
    if not table.closed:
        remarks.warn(
            Message(
                "tge_page_cut_off",
                "The page is cut off inside its table, so the day is incomplete.",
            )
        )
    return _stacked(price_rows(table), separator=";")


def from_report(sheets: list[Grid], remarks: Remarks) -> Grid | None:
    """Sheet WYNIKI: the label in column I, Fixing I in K and Fixing II in O."""
    cells = next((sheet.cells for sheet in sheets if sheet.sheet == "WYNIKI"), None)
    if cells is None or cells.shape[1] < 15:
        return None
    headers = [plain(" ".join(column)) for column in cells[:12].T]
    rows = [
        (_year_first(row[8]), _traded_price(row, headers, 10), _traded_price(row, headers, 14))
        for row in cells.tolist()
        if _LABEL.match(row[8])
    ]
    if not rows:
        return None
    if not all(re.search(r"kurs.* pln", headers[n]) for n in (10, 14)):
        raise InputError(_CHANGED)
    remarks.note(Message("format_tge_report", "Format: TGE's day-ahead report, sheet 'WYNIKI'."))
    return _stacked(rows, separator=None)


def _traded_price(row: Sequence[str], headers: Sequence[str], column: int) -> str:
    """Return the price in a column, or a blank where it is 0 and so is the volume beside it."""
    has_volume = column + 1 < len(headers) and "wolumen" in headers[column + 1]
    if has_volume and _ZERO.fullmatch(row[column]) and _ZERO.fullmatch(row[column + 1]):
        return ""
    return row[column]


def _year_first(label: str) -> str:
    return re.sub(r"^(\d\d)-(\d\d)-(?:20)?(\d\d)_", r"20\3-\2-\1_", label)


def _stacked(rows: Sequence[tuple[str, str, str]], separator: str | None) -> Grid:
    """An auction that has not been held yet is left out."""
    auctions = {
        "Fixing I": _finest([(label, price) for label, price, _ in rows]),
        "Fixing II": _finest([(label, price) for label, _, price in rows]),
    }
    if not any(auctions.values()):
        raise Refusal(
            "tge_no_prices", "TGE's table holds no prices: the auction had not been held yet."
        )
    stacked = [
        ("time", "series", "PLN/MWh"),
        *((label, name, price) for name, steps in auctions.items() for label, price in steps),
    ]
    return Grid(
        to_cells(stacked), separator, hints=Hints(origin="TGE", stamp="end", stacked_by="series")
    )


def _finest(prices: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The quarter rows of an auction, unless its hour rows price more of the day.

    Fixing II has quarters since 2025-10-01. TGE announced them for Fixing I from 2026-06-11.
    """
    quarters = [row for row in prices if "_Q" in row[0]]
    hours = [row for row in prices if "_Q" not in row[0]]
    in_quarters, in_hours = (sum(not is_blank(p) for _, p in rows) for rows in (quarters, hours))
    if not in_quarters and not in_hours:
        return []
    return quarters if in_quarters > 4 * max(in_hours - 1, 0) else hours
