"""A table to channels: each a run of values with the cells that say when they were."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from etl.errors import InputError, Refusal
from etl.reader import currencies, dates, limits, words
from etl.reader.grid import Cells, Floats, Ints, Mask
from etl.reader.labels import TimeColumns, TimeStyle, parse_time
from etl.reader.numbers import Dialect, is_blank, is_number, parse_numbers
from etl.reader.remarks import Remarks, quote
from etl.reader.table import Table
from etl.reader.units import is_unit

_MAX_STACKED = 200
_FIRST_ROWS = 3_000


@dataclass(frozen=True, eq=False)
class Channel:
    """One column, or one day's-hours block, in the `rows` that share the labels of `group`.

    A channel with `parts` is their sum, and its `rows` give only the stamps.
    """

    header: str
    group: tuple[str, ...]
    rows: Ints
    columns: list[int]
    parts: tuple["Channel", ...] = ()

    @property
    def name(self) -> str:
        if self.parts:
            return " + ".join(part.name for part in self.parts)
        return (
            " / ".join(filter(None, (*self.group, self.header))) or f"column {self.columns[0] + 1}"
        )


@dataclass(frozen=True)
class Layout:
    """`stamp` and `time` are columns; `hour_columns` is the block of a row-a-day table."""

    table: Table
    stamp: int | None
    time: int | None
    hour_columns: list[int]
    channels: list[Channel]

    def values(self, channel: Channel) -> Cells:
        return self.table.cells[channel.rows[:, np.newaxis], channel.columns].ravel()

    def lines(self, channel: Channel) -> Ints:
        return np.repeat(self.table.lines[channel.rows], len(channel.columns))

    def is_empty(self, channel: Channel) -> bool:
        if channel.parts or not is_blank(self.table.cells[channel.rows[0], channel.columns[0]]):
            return False
        return all(map(is_blank, set(self.values(channel).tolist())))

    def has_amount(self, channel: Channel) -> Mask:
        """Which of a channel's rows hold a number other than zero."""
        codes, cells = pd.factorize(self.values(channel).astype(object))
        above_zero = np.array([re.search(r"[1-9]", cell) is not None for cell in cells])
        return np.asarray(above_zero[codes].reshape(len(channel.rows), -1).any(axis=1))

    def first_numbers(self, channel: Channel) -> Floats:
        """Enough values to tell how a channel behaves, without a word on what cannot be read."""
        head = replace(channel, rows=channel.rows[:_FIRST_ROWS])
        cells, lines = self.values(head), self.lines(head)
        try:
            return parse_numbers(
                cells, lines, "", Dialect(self.table.separator, None, []), Remarks()
            )[0]
        except InputError:
            return np.full(len(cells), np.nan)

    def stamp_texts(self) -> Cells:
        """What each row of the table gives for its time."""
        texts = self.table.cells[:, self.stamp or 0]
        return (texts if self.time is None else texts + self.table.cells[:, self.time]).astype(
            object
        )

    def local_twin(self, channel: Channel) -> TimeColumns | None:
        """The wall-clock stamps that stand beside those in UTC."""
        table = self.table
        if self.stamp is None or len(table.date_columns) < 2 or not _is_absolute(table, self.stamp):
            return None
        for n in table.date_columns:
            both = f"{table.headers[n]} {table.headers[self.stamp]}"
            other = any(words.says(p, both) for p in (words.START, words.END, words.OTHER_TIME))
            if not _is_absolute(table, n) and not other and _has_times(table, n):
                return TimeColumns(table.headers[n], table.cells[channel.rows, n])
        return None

    def time_columns(self, channel: Channel) -> TimeColumns | None:
        if self.stamp is None:
            return None
        cells, headers = self.table.cells, self.table.headers
        rows = channel.rows if channel.group else slice(None)  # A slice is not copied.
        stamps = cells[rows, self.stamp]
        if self.hour_columns:
            hours = np.array([_hour_label(headers[n]) for n in self.hour_columns], dtype=object)
            return TimeColumns(
                headers[self.stamp], np.repeat(stamps, len(hours)), np.tile(hours, len(stamps))
            )
        if self.time is None:
            return TimeColumns(headers[self.stamp], stamps)
        header = f"{headers[self.stamp]} + {headers[self.time]}"
        return TimeColumns(header, stamps, cells[rows, self.time])


def find_layout(table: Table) -> Layout:
    stamp = _stamp_column(table)
    others = [n for n in range(len(table.headers)) if n not in table.date_columns]
    time, hour_columns = None, []
    if stamp is not None and not _has_times(table, stamp):
        hour_columns = _hour_columns(table, others)
        time = None if hour_columns else _time_column(table, others)
    others = [n for n in others if n != time and n not in hour_columns]
    numeric = [n for n in others if _is_numeric(table, n)]
    groups = _groups(table, [n for n in (stamp, time) if n is not None], others, numeric)
    if hour_columns:
        limits.check_shape(len(table.cells) * len(hour_columns))
        span = " to ".join(table.headers[n] for n in (hour_columns[0], hour_columns[-1]))
        blocks = [(span, hour_columns)]
    else:
        blocks = [(table.headers[n], [n]) for n in numeric]
    channels = [
        Channel(header, group, rows, columns)
        for group, rows in groups.items()
        for header, columns in blocks
    ]
    if not channels:
        examples = (cell for n in others for cell in table.sample(n)[:1])
        if example := next(map(quote, examples), None):
            raise Refusal(
                "no_numbers",
                "the table has no column of numbers. It holds cells such as {example}.",
                example=example,
            )
        raise Refusal("no_numbers", "the table has no column of numbers.")
    return Layout(table, stamp, time, hour_columns, channels)


def _has_times(table: Table, column: int) -> bool:
    matches = [dates.DATE.match(dates.from_number(cell)) for cell in table.sample(column)]
    times = {match[2] for match in matches if match}
    return bool(times - {"", "00:00", "00:00:00"})


def _is_absolute(table: Table, column: int) -> bool:
    """Whether the stamps are in UTC or carry their offset."""
    with_offset = (
        re.search(r":\d\d(\.\d+)? ?(Z|\+[\d:]+)$", cell) for cell in table.sample(column)
    )
    return "utc" in table.headers[column].lower() or all(with_offset)


def _stamp_column(table: Table) -> int | None:
    """Of several date columns: never a publication time; with a time, in UTC, the start."""

    if len(table.date_columns) == 1:
        return table.date_columns[0]

    def merit(column: int) -> tuple[bool, ...]:
        header = table.headers[column]
        timed = _has_times(table, column)
        return (
            not words.says(words.OTHER_TIME, header),
            timed and len(set(table.sample(column))) > 1,
            timed and _is_absolute(table, column),
            not words.says(words.END, header),
        )

    return max(table.date_columns, key=merit, default=None)


def _hour_label(header: str) -> str:
    return " ".join(word for word in header.split() if not is_unit(word))


def _hour_columns(table: Table, columns: list[int]) -> list[int]:
    hours = [n for n in columns if parse_time(_hour_label(table.headers[n]))]
    return hours if len(hours) >= 23 else []


def _time_column(table: Table, columns: list[int]) -> int | None:
    """The hours beside a date. Plain numbers are hours only under a header that says so."""
    candidates = {}
    for n in columns:
        header, cells = table.headers[n], table.sample(n)
        labels = [label for cell in cells if (label := parse_time(cell))]
        if len(labels) <= len(cells) / 2 or is_unit(header, anywhere=True):
            continue
        counting = {label.value for label in labels if label.style == TimeStyle.NUMBERED}
        unnamed_hours = not header and n < columns[-1] and len(counting) >= 20
        if words.says(words.HOUR, header) or unnamed_hours or not all(map(is_number, cells)):
            candidates[n] = ("utc" not in header.lower(), not words.says(words.END, header))
    return max(candidates, key=lambda n: candidates[n], default=None)


def _is_label(header: str) -> bool:
    """A meter's number and a tariff zone's are labels, though they are written in digits."""
    named = words.says(words.METER, header) or words.says(words.ZONE_COLUMN, header)
    return named and not is_unit(header, anywhere=True)


def _is_numeric(table: Table, column: int) -> bool:
    cells, header = table.sample(column), table.headers[column]
    if _is_label(header):
        return False
    if cells and sum(map(is_number, cells)) >= len(cells) / 2:
        return True
    # Damaged or empty cells under a telling header are reported, not passed over for a neighbour.
    telling = any(words.says(p, header) for p in (words.LOAD, words.GENERATION, words.PRICE))
    digits = sum(re.match(r"\W*\d", cell) is not None for cell in cells)
    return (telling or is_unit(header, anywhere=True)) and digits >= len(cells) / 2


def _groups(
    table: Table, time_columns: list[int], others: list[int], numeric: list[int]
) -> dict[tuple[str, ...], Ints]:
    """Rows by the labels that stack several series in one column: direction, meter and such."""
    texts = [n for n in others if n not in numeric]
    keys = [n for n in texts if _names_a_series(table, n)]
    if time_columns and texts and (repeats := _repeats(table, time_columns + keys)) > 0.3:
        splitting = (n for n in texts if _repeats(table, [*time_columns, *keys, n]) < repeats / 10)
        keys += [n for n in splitting if len(set(table.sample(n))) <= 40][:1]
    if not keys:
        return {(): np.arange(len(table.cells))}
    groups: dict[tuple[str, ...], list[int]] = {}
    spelling: dict[tuple[str, ...], tuple[str, ...]] = {}
    first_spelling: dict[tuple[str, ...], tuple[str, ...]] = {}
    for row, labels in enumerate(zip(*(table.cells[:, n] for n in keys), strict=True)):
        if labels not in spelling:
            spelling[labels] = first_spelling.setdefault(tuple(map(words.plain, labels)), labels)
            if len(spelling) > _MAX_STACKED:
                raise Refusal(
                    "too_many_series",
                    "the file stacks more than {limit} series. Split it.",
                    limit=_MAX_STACKED,
                )
        groups.setdefault(spelling[labels], []).append(row)
    zoned = [words.says(words.ZONE_COLUMN, table.headers[n]) for n in keys]
    return {
        tuple(
            f"{table.headers[n]} {label}" if is_zone and label.isdecimal() else label
            for n, is_zone, label in zip(keys, zoned, labels, strict=True)
        ): np.array(rows)
        for labels, rows in groups.items()
    }


def _names_a_series(table: Table, column: int) -> bool:
    header, labels = table.headers[column], Counter(table.sample(column))
    if header == table.hints.stacked_by or any(
        words.says(p, header) for p in (words.CURRENCY, words.SENSOR)
    ):
        return True
    if words.says(words.METER, header):
        return len(np.unique(table.cells[:, column])) > 1
    if labels and all(label == currencies.named_in(label) for label in labels):
        return True
    directed = sum(
        n for label, n in labels.items() if any(words.says(p, label) for p in words.DIRECTIONS)
    )
    if words.says(words.NOT_A_VALUE, header):
        return False
    return directed > labels.total() / 5 or (len(labels) > 0 and any(map(is_unit, labels)))


def _repeats(table: Table, columns: list[int]) -> float:
    frame = pd.DataFrame({n: table.cells[:, n].astype(object) for n in columns}, dtype=object)
    return float(frame.duplicated().mean())
