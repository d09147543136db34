"""Parts of one series: tariff zones, and labels that take over from each other."""

import re
from collections.abc import Callable, Hashable, Sequence

import numpy as np
import pandas as pd

from etl.messages import Message
from etl.reader import words
from etl.reader.grid import Floats, Ints
from etl.reader.layout import Channel, Layout
from etl.reader.remarks import Remarks, listing

_WHOLE = re.compile(r"\b(suma|razem|lacznie|ogolem|total|calodob\w*)\b")
_UNIT = re.compile(r"\b[km]?wh?\b")
_MEANINGS = (words.EXPORT, words.GENERATION, words.WIND, words.QUALIFIED, words.PRICE)


def wholes(layout: Layout) -> list[Channel]:
    """The channels, with each set of parts replaced by the series that they form."""
    channels = _joined(layout, layout.channels, _without_zone, _are_zones)
    if layout.stamp is None or layout.table.hints.state_changes:
        return channels
    # An operator may go over to netted values, so those may continue a series too.
    for meaning in (lambda c: (_meaning(c), words.says(words.NETTED, c.name)), _meaning):
        channels = _joined(layout, channels, meaning, _take_turns)
    return channels


def join(layout: Layout, channels: Sequence[Channel]) -> Channel:
    """One channel with a row for each stamp that any of them has."""
    parts = tuple(part for channel in channels for part in channel.parts or [channel])
    rows = np.concatenate([part.rows for part in parts])
    first_rows = pd.Series(rows).groupby(np.concatenate(_stamp_codes(layout, parts))).min()
    return Channel(parts[0].header, parts[0].group, np.sort(first_rows), parts[0].columns, parts)


def side_by_side(layout: Layout, channel: Channel, amounts: list[Floats]) -> Floats:
    """A column for each part. Where a total stands beside its zones, only the total counts."""
    if not channel.parts:
        return amounts[0][:, np.newaxis]
    codes = _stamp_codes(layout, channel.parts)
    rows = np.concatenate([part.rows for part in channel.parts])
    slots = pd.Series(rows).groupby(np.concatenate(codes)).min().argsort().argsort().to_numpy()
    blocks = np.full((len(slots), len(channel.columns), len(amounts)), np.nan)
    for n, values in enumerate(amounts):
        blocks[slots[codes[n]], :, n] = values.reshape(-1, len(channel.columns))
    table = blocks.reshape(-1, len(amounts))
    zoned = np.array([is_zone(part) for part in channel.parts])
    table[np.ix_(np.nansum(table[:, ~zoned], axis=1) != 0, zoned)] = np.nan
    return table


def explain(channel: Channel, table: Floats, remarks: Remarks, *, are_readings: bool) -> None:
    parts = listing(part.name for part in channel.parts)
    together = ((np.nan_to_num(table) != 0).sum(axis=1) > 1).mean()
    if together > 0.25 and not are_readings:
        remarks.doubt(
            Message(
                "parts_added",
                "{parts} have values at the same times, and were added up. If the site is only one "
                "of them, give --column.",
                parts=parts,
            ),
            "column",
            *(part.name for part in channel.parts),
        )
    elif sum(map(is_zone, channel.parts)) > 1:
        remarks.note(Message("zones_added", "Tariff zones added up: {parts}.", parts=parts))
    else:
        remarks.warn(
            Message(
                "parts_joined",
                "The label changes within the file. {parts} follow each other and were joined into "
                "one series.",
                parts=parts,
            )
        )


def is_zone(channel: Channel) -> bool:
    return not channel.parts and words.says(words.TARIFF_ZONE, channel.name)


def _joined(
    layout: Layout,
    channels: list[Channel],
    key: Callable[[Channel], Hashable],
    belong_together: Callable[[Layout, list[Channel]], bool],
) -> list[Channel]:
    families: dict[Hashable, list[Channel]] = {}
    for channel in channels:
        families.setdefault(key(channel), []).append(channel)
    result = []
    for family in families.values():
        filled = [c for c in family if len(family) > 1 and not layout.is_empty(c)]
        if len(filled) > 1 and belong_together(layout, filled):
            result.append(join(layout, filled))
        else:
            result += family
    return sorted(result, key=lambda channel: (channel.rows[0], channel.columns[0]))


def _without_zone(channel: Channel) -> str:
    name = re.sub(r"\b([12]) 8 \d\b", r"obis\1", words.spoken(channel.name))
    return " ".join(_UNIT.sub("", _WHOLE.sub("", words.TARIFF_ZONE.sub("", name))).split())


def _are_zones(_: Layout, family: list[Channel]) -> bool:
    zones = sum(map(is_zone, family))
    return zones >= max(2, len(family) - 1) and not words.says(words.PRICE, family[0].name)


def _meaning(channel: Channel) -> Hashable:
    """Parts may differ in anything but direction; columns that name none, in a meter's number."""
    name = channel.name
    drawn = words.says(words.IMPORT, name) or words.says(words.LOAD, name)
    if not channel.group and not drawn:
        return re.sub(r"\d{4,}", "", name)
    market = re.findall(r"fixing \w+|rce", words.plain(" ".join(channel.group)))
    said = (words.says(pattern, name) for pattern in _MEANINGS)
    column = channel.columns[0] if channel.group else None
    return column, drawn, words.is_reactive(name), frozenset(market), *said


def _take_turns(layout: Layout, family: list[Channel]) -> bool:
    """Whether no two have a value at one time, but for the step in which a meter is replaced."""
    is_priced = words.says(words.PRICE, family[0].name)
    busy = []
    for channel in family:
        busy.append([(part, layout.has_amount(part)) for part in channel.parts or [channel]])
    codes = iter(_stamp_codes(layout, [part for parts in busy for part, _ in parts]))
    stamps = [
        np.unique(np.concatenate([next(codes)[mask | is_priced] for _, mask in parts]))
        for parts in busy
    ]
    shared = sum(map(len, stamps)) - len(np.unique(np.concatenate(stamps)))
    if not all(map(len, stamps)):
        return False
    return not shared or (not is_priced and shared < min(len(family), *map(len, stamps)))


def _stamp_codes(layout: Layout, parts: Sequence[Channel]) -> list[Ints]:
    """For each part, a number for each row's stamp. The two autumn hours get two numbers."""
    columns = [n for n in (layout.stamp, layout.time) if n is not None]
    if not columns:
        return [part.rows for part in parts]
    rows = np.concatenate([part.rows for part in parts])
    lengths = [len(part.rows) for part in parts]
    keys = pd.DataFrame(
        layout.table.cells[rows[:, np.newaxis], columns].astype(object), dtype=object
    )
    own = np.repeat(np.arange(len(parts)), lengths)
    keys["pass"] = keys.assign(part=own).groupby([*keys, "part"], sort=False).cumcount()
    codes = keys.groupby([*keys], sort=False).ngroup().to_numpy()
    return np.split(codes, np.cumsum(lengths)[:-1])
