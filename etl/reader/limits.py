"""How much the reader takes on. Each limit is checked before the memory is spent."""

from etl.errors import Refusal
from etl.messages import N_

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 25_000_000
MAX_COLUMNS = 2_000
MAX_JSON_VALUES = 5_000_000


def check_bytes(size: int, *, unpacked: bool = False) -> None:
    if size > MAX_BYTES:
        raise _above(MAX_BYTES // 10**6, N_("MB when unpacked") if unpacked else "MB")


def check_shape(rows: int, columns: int = 1) -> None:
    _check(rows, MAX_ROWS, N_("rows"))
    _check(columns, MAX_COLUMNS, N_("columns"))
    check_cells(rows * columns)


def check_cells(cells: int) -> None:
    _check(cells, MAX_CELLS, N_("cells"))


def check_json_values(values: int) -> None:
    _check(values, MAX_JSON_VALUES, N_("JSON values"))


def _check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise _above(limit, what)


def _above(limit: int, what: str) -> Refusal:
    return Refusal(
        "file_too_large",
        "the file is above the limit of {limit:,} {what}. Split it, or leave out what is not "
        "needed.",
        limit=limit,
        what=what,
    )
