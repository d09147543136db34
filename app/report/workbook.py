"""Writing sheets as an .xlsx workbook."""

import io
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from app.core import fields
from app.core.language import ENGLISH, _, current
from app.core.language.values import WARSAW
from app.db import Connection
from app.model.scenarios import Scenario
from app.panels.queries import Result, Selection, fetch
from app.report import one_run
from app.report.sheets import SHEETS
from app.report.sheets.cells import Formula, InputCell, in_words

# The columns that are translated. The others hold public names, or users' own text.
_IN_WORDS = {
    "label",
    "meaning",
    "form",
    "unit",
    "violations",
    "outdated",
    "statement",
    "alternative",
}


def render_workbook(connection: Connection, scenario: Scenario) -> bytes:
    """Return the workbook of the scenario's newest run, in the current language."""

    def read(run_id: int, selection: Selection) -> dict[str, Result]:
        return {
            title: _translated(
                fetch(connection, source, selection)
                if isinstance(source, str)
                else source(connection, run_id)
            )
            for title, source in SHEETS.items()
        }

    return workbook_of(one_run.read(connection, scenario, read))


def _translated(result: Result) -> Result:
    """Return the rows with their sentences and codes in words. English keeps the codes."""
    result = result.said(set(result.columns) - _IN_WORDS)
    if current() == ENGLISH or fields.CODES.keys().isdisjoint(result.columns):
        return result
    rows = [
        tuple(
            fields.text(name, cell) if cell and name in fields.CODES else cell
            for name, cell in zip(result.columns, row, strict=True)
        )
        for row in result.rows
    ]
    return Result(result.columns, rows)


def workbook_of(results: dict[str, Result]) -> bytes:
    """Return a workbook with a sheet for each result that has rows. Cells are not translated."""
    content = io.BytesIO()
    options = {"constant_memory": True, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(content, options) as book:
        for title, result in results.items():
            if result.rows:
                _write_sheet(book, _(title), result)
    return content.getvalue()


def _write_sheet(book: Any, title: str, result: Result) -> None:
    sheet = book.add_worksheet(title)
    header = book.add_format({"bold": True, "bottom": 1})
    day_format = "yyyy-mm-dd" if current() == ENGLISH else "dd.mm.yyyy"
    day = book.add_format({"num_format": day_format})
    minute = book.add_format({"num_format": f"{day_format} hh:mm"})
    amount = book.add_format({"num_format": "#,##0.00"})
    changeable = book.add_format({"bg_color": "#FFF2CC", "border": 1})
    for x, name in enumerate(map(in_words, result.columns)):
        texts = [name, *(row[x] for row in result.rows[:200] if isinstance(row[x], str))]
        sheet.set_column(x, x, min(70, max(14, *map(len, texts)) + 2))
        sheet.write_string(0, x, name, header)
    sheet.freeze_panes(1, 1)
    for y, row in enumerate(result.rows, 1):
        for x, value in enumerate(row):
            match value:
                case None:
                    pass
                case Formula():
                    shown = "" if value.value is None else value.value
                    sheet.write_formula(y, x, value.text, amount, shown)
                    if value.name:
                        _name_cells(book, sheet, value.name, y, x, value.height)
                case InputCell():
                    sheet.write_number(y, x, value.value, changeable)
                    _name_cells(book, sheet, value.name, y, x)
                case bool():
                    sheet.write_boolean(y, x, value)
                case float() | int() | Decimal():
                    sheet.write_number(y, x, value)
                case datetime():
                    local = value.astimezone(WARSAW) if value.tzinfo else value
                    sheet.write_datetime(y, x, local.replace(tzinfo=None), minute)
                case date():
                    sheet.write_datetime(y, x, value, day)
                case _:
                    _write_text(sheet, y, x, str(value))


def _name_cells(book: Any, sheet: Any, name: str, y: int, x: int, height: int = 1) -> None:
    cells = xl_range_abs(y, x, y + height - 1, x)
    book.define_name(name, f"={quote_sheetname(sheet.name)}!{cells}")


def _write_text(sheet: Any, y: int, x: int, text: str) -> None:
    """Write a text as text. XlsxWriter's `write` would take a name like "=1+1" for a formula."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML
        sheet.write_rich_string(y, x, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(y, x, text)
