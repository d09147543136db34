"""The rows above the data: column names, a row of units, titles."""

import re

from etl.errors import Refusal
from etl.reader.grid import Ints
from etl.reader.numbers import is_blank, is_number
from etl.reader.remarks import quote
from etl.reader.units import is_unit

_MOST_HEADER_ROWS = 5
_TYPE = re.compile(r"(?i)number|numeric|float\d*|double|int(eger)?|string|analog|counter|avg|smp")


def find_headers(
    above: list[list[str]], body: list[list[str]], lines: Ints, date_columns: list[int]
) -> tuple[list[str], list[str]]:
    """Column names, joined from several rows where one is not enough, and the lines above."""
    width = len(body[0])
    above = [row for row in above if not all(map(is_blank, row))]
    above = [row for row in above if not _names_types(row)] or above
    used = [n for n in range(width) if any(row[n] for row in body[:50])]
    headers = [""] * width
    if above:
        last = above[-1]
        title = len(used) > 1 and sum(map(bool, last)) == 1 and last[used[0]]
        headers = headers if title and not is_unit(title) else above.pop()
    if date_columns and headers[date_columns[0]][:1].isdigit() and any(map(is_number, headers)):
        cell = headers[date_columns[0]]
        raise Refusal(
            "not_a_date",
            "row {row}: {cell} is not a date.",
            row=lines[len(above)],
            cell=quote(cell),
        )
    names = [headers[n] for n in used]
    incomplete = "" in names or len(set(names)) < len(names) or any(map(is_unit, names))
    for _ in range(_MOST_HEADER_ROWS - 1):
        if not (above and any(headers) and incomplete and _is_upper_header(above[-1], headers)):
            break
        upper, group, headers = above.pop(), "", list(headers)
        for n in range(width):
            group = upper[n] or (group if headers[n] else "")
            headers[n] = f"{group} {headers[n]}".strip()
        names = [headers[n] for n in used if n not in date_columns and headers[n]]
        incomplete = len(set(names)) < len(names) or any(map(is_unit, names))
    preamble = [" ".join(cell for cell in row if cell) for row in above]
    return [" ".join(header.lstrip("#").split()) for header in headers], preamble


def _names_types(row: list[str]) -> bool:
    """A logger may write the type of each column between its name and its unit."""
    return any(row[1:]) and all(_TYPE.fullmatch(cell) for cell in row[1:] if cell)


def _is_upper_header(row: list[str], lower: list[str]) -> bool:
    if any(is_number(cell) or cell.endswith(":") for cell in row):
        return False
    return sum(map(bool, row)) > 1 or not row[0] or len(lower) == 1
