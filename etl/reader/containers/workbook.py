"""xlsx, xls and ods."""

import io
import re
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook, SheetTypeEnum

from etl.errors import InputError, Refusal
from etl.reader import limits
from etl.reader.containers import archive
from etl.reader.grid import Grid, to_cells
from etl.reader.numbers import unambiguous
from etl.reader.remarks import listing, quote

_CELL_COLUMN = re.compile(rb"""\br=["']([A-Z]+)\d""")
_CELL_ROW = re.compile(rb"""\br=["'][A-Z]+(\d{1,12})""")
_ODS_REPEAT = re.compile(rb"""number-(rows|columns)-repeated=["'](\d{1,12})""")
_DAY_ONE = ("1899-12-31", "1900-01-01")  # How a spreadsheet keeps the time 24:00.
_CHUNK = 4_000_000


def read_sheets(data: bytes, wanted: str | None) -> list[Grid]:
    try:
        if data.startswith(archive.ZIP):
            _check_extent(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        return [_grid(book, name) for name in _select(names, wanted)]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is no Exception.
        raise Refusal(
            "damaged_workbook",
            "the workbook cannot be opened ({cause}). If it is damaged or has a password, save it "
            "again as xlsx or CSV.",
            cause=quote(error),
        ) from error


def _select(names: list[str], wanted: str | None) -> list[str]:
    if wanted is None:
        return names
    chosen = [name for name in names if name.strip().lower() == wanted.strip().lower()]
    chosen = chosen or [name for n, name in enumerate(names, 1) if str(n) == wanted]
    if not chosen:
        raise Refusal(
            "no_such_sheet",
            "there is no sheet {name}. {option} takes {sheets}.",
            "sheet",
            name=quote(wanted),
            sheets=listing(names),
        )
    return chosen


def _grid(book: CalamineWorkbook, name: str) -> Grid:
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (0, 0)
    limits.check_shape(last_row + 1, last_column + 1)
    rows = sheet.to_python(skip_empty_area=False)
    return Grid(to_cells([_text(cell) for cell in row] for row in rows), sheet=name)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
    if isinstance(cell, float):
        return unambiguous(repr(cell).removesuffix(".0"))
    if isinstance(cell, date) and str(cell).removesuffix(" 00:00:00") in _DAY_ONE:
        return "24:00"
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(cell)


def _check_extent(data: bytes) -> None:
    """calamine lays out the whole rectangle, so one far cell in a tiny file can take all memory."""
    packed = archive.open_zip(data)
    for member in packed.infolist():
        xml = archive.read_member(packed, member)
        if member.filename == "content.xml":
            _check_ods(xml)
        elif b"sheetData" in xml:
            _check_xlsx(xml)


def _check_xlsx(xml: bytes) -> None:
    rows = columns = 1
    for start in range(0, len(xml), _CHUNK):
        chunk = xml[start : start + _CHUNK + 40]
        rows = max([rows, *map(int, set(_CELL_ROW.findall(chunk)))])
        for letters in set(_CELL_COLUMN.findall(chunk)):
            number = sum((c - 64) * 26**place for place, c in enumerate(letters[::-1][:5]))
            columns = max(columns, number)
        limits.check_shape(rows, columns)


def _check_ods(xml: bytes) -> None:
    """Repeated empty cells count only where a value follows them."""
    for sheet in xml.split(b"<table:table ")[1:]:
        height, width = 0, 1
        for row in sheet.split(b"<table:table-row")[1:]:
            filled = row[: row.rfind(b"value-type")] if b"value-type" in row else b""
            last_cell_end = row.find(b">", len(filled))
            repeats = _ODS_REPEAT.findall(row[:last_cell_end])
            height += next((int(n) for what, n in repeats if what == b"rows"), 1)
            if filled:
                extra = sum(int(n) - 1 for what, n in repeats if what == b"columns")
                width = max(width, filled.count(b"<table:table-cell") + extra)
                limits.check_shape(height, width)
