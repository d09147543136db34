"""Bytes to grids of text. The container is told by its content, never by the file's name."""

import re

from etl.errors import Refusal
from etl.messages import Message
from etl.options import ReadOptions
from etl.reader import limits
from etl.reader.containers import archive, delimited, encoding, html, records, tge, workbook
from etl.reader.grid import Grid, to_cells
from etl.reader.remarks import Remarks

_OLE = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')


def open_grids(
    data: bytes,
    options: ReadOptions,
    remarks: Remarks,
    find_separator: delimited.FindSeparator | None = None,
) -> list[Grid]:
    """One grid, or one for each sheet of a workbook."""
    limits.check_bytes(len(data))
    data = archive.unpack(data, remarks)
    if data.startswith((archive.ZIP, _OLE)):
        sheets = workbook.read_sheets(data, options.sheet)
        report = tge.from_report(sheets, remarks)
        return [report] if report else sheets
    text, charset = encoding.decode(data, options.encoding)
    if not text or text.isspace():
        raise Refusal("empty_file", "the file is empty.")
    if _JSON.match(text):
        return records.read_json(text, options.sheet, remarks)
    if re.match(r"\s*<[!?a-zA-Z]", text):
        page = html.parse(text)
        if prices := tge.from_page(page, remarks):
            return [prices]
        if not page.tables:
            raise Refusal(
                "html_without_table",
                "this is HTML or XML without a table. Save the data as CSV or xlsx.",
            )
        remarks.note(Message("format_html", "Format: HTML table."))
        return [Grid(to_cells(t.rows), "", str(n)) for n, t in enumerate(page.tables, 1)]
    return [delimited.read_text(text, charset, remarks, find_separator)]
