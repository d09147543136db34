"""Read a file as it was sent: bytes → grid → table → layout → time → unit.

`containers` gives cells of text, `shapes` and `table` find header and data, `layout`, `joining` and
`choice` the columns, `timeline` or `samples` their place in UTC, and `quantities` their unit.
`accounting` counts the rows that are not used. `sources` holds what is special to one source.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from etl.errors import InputError, Refusal
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.reader import limits, reserves, sources, words
from etl.reader.channels import ChannelReader
from etl.reader.checks import checked
from etl.reader.containers import open_grids
from etl.reader.grid import Grid
from etl.reader.layout import find_layout
from etl.reader.overlaps import warn_of_overlaps
from etl.reader.remarks import Remarks
from etl.reader.table import find_table
from etl.series import Reading
from etl.text import printable

Container = Callable[[bytes, ReadOptions, Remarks], list[Grid]]


@dataclass(frozen=True)
class Columns:
    """Every numeric column by its header, as written, indexed by the UTC start of each step."""

    frame: pd.DataFrame
    step_minutes: int
    preamble: list[str]
    notes: list[str]
    warnings: list[str]
    typical_year: bool = False


def read_file(kind: Kind, path: Path | str, options: ReadOptions | None = None) -> Reading:
    return read_files(kind, [path], options)[0]


def read_bytes(kind: Kind, name: str, data: bytes, options: ReadOptions | None = None) -> Reading:
    return read_uploads(kind, [(name, data)], options)[0]


def read_files(
    kind: Kind, paths: Sequence[Path | str], options: ReadOptions | None = None
) -> list[Reading]:
    """The files of one import, in the order given. Where they overlap, a later one wins."""
    return _read_all(kind, [Path(path) for path in paths], options)


def read_uploads(
    kind: Kind, files: Sequence[Path | tuple[str, bytes]], options: ReadOptions | None = None
) -> list[Reading]:
    """As `read_files`, but a file may also be a name with its content."""
    return _read_all(kind, files, options)


def read_columns(
    path: Path | str, options: ReadOptions | None = None, container: Container = open_grids
) -> Columns:
    """A table of any quantities, such as weather. No unit is applied."""
    options, data = checked(None, options or ReadOptions()), _content(Path(path))
    with _naming(printable(Path(path).name)):
        reader = _open(data, options, container)
        frame, steps = reader.read_all()
        if len(steps) > 1:
            raise Refusal(
                "step_changes", "the step changes within the file. Give each part by itself."
            )
    table, remarks = reader.layout.table, reader.remarks
    return Columns(
        frame,
        steps.pop(),
        table.preamble,
        remarks.notes,
        remarks.warnings,
        table.hints.typical_year,
    )


def _read_all(
    kind: Kind, files: Sequence[Path | tuple[str, bytes]], options: ReadOptions | None
) -> list[Reading]:
    kind = Kind(kind)
    options = checked(kind, options or ReadOptions())
    results = [_read_one(kind, file, options) for file in files]
    # Of twelve monthly files, only that of March shows that the clock ignores summer time.
    offset = next((seen.winter_offset for _, seen in results if seen.winter_offset), None)
    readings = [
        _read_one(kind, file, replace(options, tz=offset))[0]
        if offset and seen.wall_clock
        else reading
        for file, (reading, seen) in zip(files, results, strict=True)
    ]
    return warn_of_overlaps(_name_unknown_prices(readings))


def _read_one(
    kind: Kind, file: Path | tuple[str, bytes], options: ReadOptions
) -> tuple[Reading, Remarks]:
    name, data = (file.name, _content(file)) if isinstance(file, Path) else file
    name = printable(name)
    digest = hashlib.sha256(data).hexdigest()
    with _naming(name):
        reader = _open(data, options)
        del data
        reserve_prices = reserves.read(reader) if kind is Kind.PRICES else None
        series, export = (reserve_prices, None) if reserve_prices else reader.read(kind)
    remarks = reader.remarks
    doubts = [doubt.about(name) for doubt in remarks.doubts]
    return Reading(
        kind, name, digest, series, remarks.notes, remarks.warnings, export, doubts, remarks.eur_pln
    ), remarks


def _open(data: bytes, options: ReadOptions, container: Container = open_grids) -> ChannelReader:
    remarks = Remarks()
    table = find_table(container(data, options, remarks), remarks)
    return ChannelReader(find_layout(sources.recognise(table, remarks)), options, remarks)


def _name_unknown_prices(readings: list[Reading]) -> list[Reading]:
    """One name for them all, which other content never gets: the first file's, and a hash."""
    unknown = [reading for reading in readings if not reading.series[0].name]
    if not unknown:
        return readings
    digest = unknown[0].sha256
    if len(unknown) > 1:
        digest = hashlib.sha256("".join(reading.sha256 for reading in unknown).encode()).hexdigest()
    slug = words.plain(Path(unknown[0].source).stem).replace(" ", "_")[:54] or "prices"
    name = f"{slug}-{digest[:8]}"
    for reading in unknown:
        reading.series[0] = replace(reading.series[0], name=name)
        reading.notes.append(
            Message(
                "own_price_series",
                "The prices' origin is unknown: they form the series {series} (--as).",
                series=name,
            )
        )
    return readings


def named_content(path: Path) -> tuple[str, bytes]:
    """Return a file's name and content, as `read_uploads` takes them."""
    return path.name, _content(path)


def _content(path: Path) -> bytes:
    with _naming(printable(str(path))):
        try:
            limits.check_bytes(path.stat().st_size)
            with path.open("rb") as stream:
                return stream.read(limits.MAX_BYTES + 1)
        except OSError as error:
            raise Refusal(
                "unreadable_file", "cannot be read ({cause}).", cause=error.strerror
            ) from error


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.about(name) from error
    except MemoryError:
        refusal = Refusal("out_of_memory", "too large for this machine's memory. Split it.")
        raise refusal.about(name) from None
