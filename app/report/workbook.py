"""The workbook. Each module of `sheets` has a `SHEET`, and is found by name."""

import importlib
import io
import pkgutil
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from app.core.language import ENGLISH, _, current
from app.core.language.values import WARSAW
from app.db import Connection
from app.model.scenarios import Scenario
from app.panels.queries import Result, Selection, fetch
from app.report import one_run, sheets
from app.report.names import in_words

# The columns that are translated. The others hold public names, or users' own text.
_IN_WORDS = {"label", "meaning", "form", "unit", "violations", "outdated"}


def all_sheets() -> list[sheets.Sheet]:
    found = [
        importlib.import_module(f"{sheets.__name__}.{module.name}").SHEET
        for module in pkgutil.iter_modules(sheets.__path__)
    ]
    return sorted(found, key=lambda sheet: sheet.position)


def render_workbook(connection: Connection, scenario: Scenario) -> bytes:
    def read(run_id: int, selection: Selection) -> dict[str, Result]:
        return {
            sheet.title: _said(
                sheet,
                fetch(connection, sheet.source, selection)
                if isinstance(sheet.source, str)
                else sheet.source(connection, run_id),
            )
            for sheet in all_sheets()
        }

    return workbook_of(one_run.read(connection, scenario, read))


def _said(sheet: sheets.Sheet, result: Result) -> Result:
    result = result.said(set(result.columns) - _IN_WORDS)
    if not sheet.coded:
        return result
    is_coded = [name in sheet.coded for name in result.columns]
    rows = [
        tuple(
            in_words(cell) if flag and cell else cell
            for cell, flag in zip(row, is_coded, strict=True)
        )
        for row in result.rows
    ]
    return Result(result.columns, rows)


def workbook_of(results: dict[str, Result]) -> bytes:
    """A sheet for each result that has rows. Titles and headers are translated, cells are not."""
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
                case sheets.Formula():
                    shown = "" if value.value is None else value.value
                    sheet.write_formula(y, x, value.text, amount, shown)
                    if value.name:
                        _name_cells(book, sheet, value.name, y, x, value.height)
                case sheets.Input():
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
    """Never `write`, which takes a name such as "=1+1" for a formula."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML
        sheet.write_rich_string(y, x, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(y, x, text)
