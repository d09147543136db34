"""Cells as text, whatever container they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from etl.options import Kind
from etl.reader import limits

Cells = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_TEXT = np.dtypes.StringDType()
_BLOCK_ROWS = 5_000


@dataclass(frozen=True)
class Hints:
    """What is known of a source and not written in its headers.

    `stamp_column` is the column that shows `stamp`. `prefer` lists words that name the channel of
    a kind, best first. `standard_time` is for a model's year, which has no summer time.
    `state_changes` is for a log that has a row only when a value changes.
    """

    origin: str | None = None
    zone: str | None = None
    false_offsets: bool = False
    stamp: str | None = None
    stamp_column: str | None = None
    usual_stamp: str | None = None
    step_minutes: int | None = None
    unit: str | None = None
    column: str | None = None
    stacked_by: str | None = None
    capacity_mw: float | None = None
    typical_year: bool = False
    stamps_inside_step: bool = False
    prefer: tuple[tuple[Kind, str], ...] = ()
    standard_time: bool = False
    state_changes: bool = False


@dataclass(frozen=True)
class Grid:
    """Rows by columns of trimmed text. `separator` is None where numbers are typed as such."""

    cells: Cells
    separator: str | None = None
    sheet: str | None = None
    hints: Hints = field(default_factory=Hints)


def to_cells(rows: Iterable[Sequence[str]]) -> Cells:
    """Pack ragged rows, a block at a time so that Python's strings never pile up."""
    blocks: list[Cells] = []
    height, width = 0, 1
    remaining = iter(rows)
    while block := list(islice(remaining, _BLOCK_ROWS)):
        height, width = height + len(block), max(width, *map(len, block))
        limits.check_shape(height, width)
        padded = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in block]
        blocks.append(np.strings.strip(np.array(padded, dtype=_TEXT)))
    cells = np.zeros((height, width), dtype=_TEXT)
    while blocks:
        last = blocks.pop()
        height -= len(last)
        cells[height : height + len(last), : last.shape[1]] = last
    return cells
