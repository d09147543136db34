"""Which channels hold the load, the generation or the prices."""

import re
from collections.abc import Callable

import numpy as np

from etl.errors import Doubt, Refusal
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.reader import currencies, joining, meters, words
from etl.reader.grid import Floats
from etl.reader.layout import Channel, Layout
from etl.reader.remarks import Remarks, kind_name, listing, quote
from etl.reader.units import Quantity, find_units
from etl.series import GENERATION_SERIES, MARKET_SERIES

_BASE_GENERATION = {"pv 1mw pp": "pv_pp", "pv 1mw wz": "pv_wz", "wind 1mwp": "wiatr"}
_MARKET = {
    "fixing i": "fixing_i",
    "fixing 1": "fixing_i",
    "fixing ii": "fixing_ii",
    "fixing 2": "fixing_ii",
    "csdac": "fixing_ii",
    "rce": "rce",
}
_MARKET_FILLER = re.compile(r"\b(price|cena|kurs|jednolity|tge|rdn|pln|zl|[km]wh)\b")


def known_series(kind: Kind, channel: Channel) -> str | None:
    """The series that a header names exactly. `Fixing I + margin` is not Fixing I."""
    if channel.parts:
        names = {known_series(kind, part) for part in channel.parts}
        return names.pop() if len(names) == 1 else None
    labels = [label for label in channel.group if label.upper() != currencies.named_in(label)]
    name = words.plain(" ".join([*labels, channel.header]))
    if kind == Kind.GENERATION:
        return _BASE_GENERATION.get(re.sub(r" (mw|kw)h?( mw| kw)?$", "", name))
    if kind == Kind.PRICES:
        return _MARKET.get(" ".join(_MARKET_FILLER.sub(" ", name).split()))
    return None


def is_import(channel: Channel) -> bool:
    return words.says(words.IMPORT, channel.name)


def is_export(channel: Channel) -> bool:
    return words.says(words.EXPORT, channel.name) and not words.is_reactive(channel.name)


def choose(
    kind: Kind, layout: Layout, channels: list[Channel], options: ReadOptions, remarks: Remarks
) -> list[Channel]:
    """The channels to read, the main one first."""
    hints = layout.table.hints
    if options.column is not None:
        return [_by_name(kind, layout, channels, options.column)]
    for phrase in (phrase for of_kind, phrase in hints.prefer if of_kind == kind):
        if found := [c for c in _filled(layout, channels) if _names(c, phrase) and _is_amount(c)]:
            return [joining.join(layout, found)] if found[1:] else found
    known = [
        (name, c)
        for c in channels
        if (name := known_series(kind, c)) and (not c.group or any(c.group))
    ]
    if known and len(dict(known)) == len(known):
        known.sort(key=lambda pair: (*MARKET_SERIES, *GENERATION_SERIES).index(pair[0]))
        if options.as_series is None:
            return [channel for _, channel in known]
        if options.as_series in dict(known) or kind == Kind.PRICES or len(known) == 1:
            return [dict(known).get(options.as_series, known[0][1])]
    usual = [c for c in channels if words.plain(c.header) == words.plain(hints.column or "- none")]
    if hints.origin == "PVGIS" and not usual:
        raise Refusal(
            "pvgis_weather",
            "this PVGIS file holds weather, not power: ask PVGIS for hourly data with PV power.",
        )
    if hints.origin == "PVGIS" and kind != Kind.GENERATION:
        raise Refusal(
            "pvgis_generation", "this PVGIS file holds generation, not {kind}.", kind=kind
        )
    best = _narrow(kind, layout, usual) or _narrow(kind, layout, channels)
    fitting = _filled(layout, best)
    if best and not fitting:
        if not (fitting := _narrow(kind, layout, _filled(layout, channels))):
            return best[:1]
        remarks.warn(
            Message("empty_column", "{column} is empty and left out.", column=quote(best[0].name))
        )
    if len(fitting) > 1:
        raise Doubt(
            Message(
                "several_columns",
                "several columns could be the {kind}: {columns}.",
                kind=kind_name(kind),
                columns=listing(c.name for c in fitting),
            ),
            "column",
            (c.name for c in fitting),
            "Choose one with {option}.",
        )
    if not fitting:
        offered = [c for c in _offered(layout, channels) if not is_export(c)]
        raise Doubt(
            Message(
                "no_fitting_column",
                "no column looks like {kind}: the file has {columns}.",
                kind=kind_name(kind),
                columns=listing(c.name for c in offered or channels),
            ),
            "column",
            (c.name for c in offered),
            "If one of them is, name it with {option}.",
        )
    if kind == Kind.LOAD and _is_netted(fitting[0]):
        remarks.warn(
            Message(
                "netted_import",
                "The file has import only after hourly netting. In hours with export too, the site "
                "drew more than this.",
            )
        )
    return fitting


def has_amount(layout: Layout, channel: Channel) -> bool:
    return any(layout.has_amount(part).any() for part in channel.parts or [channel])


def export_beside(layout: Layout, channels: list[Channel], load: Channel) -> Channel | None:
    """Return the export of a file whose load is what the site draws from the grid.

    A column of zeros counts only beside a load that is headed as import.
    """
    others = [c for c in _offered(layout, channels) if c is not load and not _is_priced(c)]
    inflow = (words.IMPORT, words.GENERATION)
    if is_export(load) or (
        not is_import(load)
        and any(words.says(p, c.name) and not is_export(c) for c in others for p in inflow)
    ):
        return None
    exports = [
        c
        for c in others
        if is_export(c)
        and (c.columns == load.columns or c.group == load.group)
        and (is_import(load) or has_amount(layout, c))
    ]

    def unlikeness(channel: Channel) -> list[bool]:
        marks = (words.NETTED, words.QUALIFIED, words.GENERATION, words.CUMULATIVE)
        unlike = [words.says(mark, channel.name) != words.says(mark, load.name) for mark in marks]
        return [not has_amount(layout, channel), *unlike]

    return min(exports, key=unlikeness, default=None)


def _names(channel: Channel, phrase: str) -> bool:
    return f" {phrase} " in f" {words.plain(channel.name)} "


def _by_name(kind: Kind, layout: Layout, channels: list[Channel], wanted: str) -> Channel:
    """A whole series if the name fits all its parts, and otherwise a part."""
    key = words.plain(wanted)
    tests: list[Callable[[Channel], bool]] = [
        lambda c: wanted in (c.name, c.header),
        lambda c: key in map(words.plain, (c.name, c.header, *c.group)),
        lambda c: known_series(kind, c) == wanted,
        lambda c: wanted == str(c.columns[0] + 1),
        lambda c: _names(c, key),
    ]
    for test in tests:
        found = []
        for channel in channels:
            parts = [part for part in channel.parts or [channel] if test(part)]
            if wanted == channel.name or len(parts) == len(channel.parts or [channel]):
                found.append(channel)
            elif parts:
                found.append(joining.join(layout, parts) if parts[1:] else parts[0])
        if len(found) > 1 and any(channel.group for channel in found):
            found = _narrow(kind, layout, found) or found
        found = _filled(layout, found) or found
        if len(found) == 1:
            return found[0]
        if found:
            raise Doubt(
                Message(
                    "column_not_unique",
                    "the name {name} fits {columns}.",
                    name=quote(wanted),
                    columns=listing(c.name for c in found),
                ),
                "column",
                (c.name for c in found),
                "Give {option} the whole name, or the column's number.",
            )
    offered = [c.name for c in _offered(layout, channels) or channels]
    raise Doubt(
        Message(
            "no_such_column", "there is no column of numbers called {name}.", name=quote(wanted)
        ),
        "column",
        offered,
        "{option} takes {columns}.",
        columns=listing(offered),
    )


def _filled(layout: Layout, channels: list[Channel]) -> list[Channel]:
    return [channel for channel in channels if not layout.is_empty(channel)]


def _offered(layout: Layout, channels: list[Channel]) -> list[Channel]:
    return [c for c in _filled(layout, channels) if _is_amount(c) and not _is_index(layout, c)]


def _is_netted(channel: Channel) -> bool:
    return words.says(words.NETTED, channel.name)


def _is_priced(channel: Channel) -> bool:
    return words.says(words.PRICE, channel.name)


def _is_amount(channel: Channel) -> bool:
    """Whether it may be active power, energy or a price: no identifier, weather or cost."""
    name = channel.name
    if words.is_reactive(name):
        return False
    if units := find_units(name):
        return units[0].quantity == Quantity.PRICE or not words.says(words.COST, name)
    if words.says(words.NOT_A_VALUE, channel.header) and not words.says(words.TARIFF_ZONE, name):
        return False
    other = words.says(words.OTHER_QUANTITY, name) or words.OTHER_UNIT.search(name)
    return not (other or words.says(words.COST, name))


def _is_index(layout: Layout, channel: Channel) -> bool:
    """A first column without a name that counts the rows."""
    first = channel.columns == [0] and not channel.header and layout.stamp is not None
    return first and bool((np.diff(layout.first_numbers(channel)) >= 1).all())


def _could_be(kind: Kind, channel: Channel) -> bool:
    name, units = channel.name, find_units(channel.name)
    if kind == Kind.PRICES:
        physical = units and all(u.quantity in (Quantity.POWER, Quantity.ENERGY) for u in units)
        other = any(words.says(p, name) for p in (words.LOAD, words.GENERATION, words.IMPORT))
        return not words.says(words.VOLUME, name) and (
            _is_priced(channel) or not (physical or other)
        )
    if _is_priced(channel) or any(unit.quantity == Quantity.PRICE for unit in units):
        return False
    imported = words.says(words.IMPORT, name)
    consumed, generated = (
        imported or words.says(words.LOAD, name),
        words.says(words.GENERATION, name),
    )
    if kind == Kind.LOAD:
        return not is_export(channel) and (
            imported if _is_netted(channel) else consumed or not generated
        )
    return not _is_netted(channel) and (generated or not (consumed or is_export(channel)))


def _narrow(kind: Kind, layout: Layout, channels: list[Channel]) -> list[Channel]:
    """Drop what cannot be meant, then prefer telling words and a fitting unit."""
    wanted = {
        Kind.LOAD: (words.LOAD, words.IMPORT),
        Kind.GENERATION: (words.GENERATION,),
        Kind.PRICES: (words.PRICE,),
    }[kind]
    quantities = (Quantity.PRICE,) if kind == Kind.PRICES else (Quantity.POWER, Quantity.ENERGY)
    fitting = [
        c for c in channels if _is_amount(c) and _could_be(kind, c) and not _is_index(layout, c)
    ]
    if kind != Kind.PRICES:
        fitting = _without_second_best(layout, fitting, channels)
    named = [c for c in fitting if any(words.says(pattern, c.name) for pattern in wanted)]
    if kind != Kind.PRICES:
        whole = [c for c in named if not words.says(words.QUALIFIED, c.name)]
        if named and not whole:
            return [c for c in fitting if c in named or find_units(c.name)]
        named = whole
    with_unit = [c for c in fitting if any(u.quantity in quantities for u in find_units(c.name))]
    if kind == Kind.PRICES and len(named) > 1:
        own = [c for c in named if currencies.named_in(*c.group, c.header) in (None, "PLN")]
        return _filled(layout, own) or named
    return [c for c in named if c in with_unit] or (named + with_unit) or fitting


def _without_second_best(
    layout: Layout, fitting: list[Channel], channels: list[Channel]
) -> list[Channel]:
    """Netted import yields to import, import to consumption, and a counter to what it counts."""
    if len(fitting) < 2:
        return fitting
    plain = [c for c in _filled(layout, fitting) if not words.says(words.QUALIFIED, c.name)]

    def any_says(pattern: re.Pattern[str], *, unless: Callable[[Channel], bool]) -> bool:
        return any(words.says(pattern, c.name) and not unless(c) for c in plain)

    if any_says(words.IMPORT, unless=_is_netted) or any_says(words.LOAD, unless=_is_netted):
        fitting = [c for c in fitting if not _is_netted(c)]
    if any_says(words.GENERATION, unless=is_export):
        fitting = [c for c in fitting if not is_export(c)]
    if any_says(words.LOAD, unless=is_import) and any(map(is_export, channels)):
        fitting = [c for c in fitting if not is_import(c)]
    counters = [c for c in fitting if _is_counter(layout, c)]
    flows = [c for c in plain if c in fitting and c not in counters]
    counted = [
        flow
        for flow in flows[:20]
        if any(
            counter.group == flow.group
            and meters.counts(layout.first_numbers(counter), layout.first_numbers(flow))
            for counter in counters
        )
    ]
    if counted:
        return [c for c in fitting if c not in counters]
    if len(counters) == 2 and counters[0].group == counters[1].group:
        # Of a daily and a lifetime counter, the one that restarts less loses less.
        moves = [np.diff(layout.first_numbers(counter)) for counter in counters]
        if len(moves[0]) == len(moves[1]) and _mostly_equal(moves[0], moves[1]):
            worse = counters[int((moves[1] < 0).sum() >= (moves[0] < 0).sum())]
            return [c for c in fitting if c is not worse]
    return fitting


def _mostly_equal(one: Floats, other: Floats) -> bool:
    moving = (one != 0) | (other != 0)
    return bool(moving.any() and np.isclose(one, other, rtol=0.01)[moving].mean() > 0.8)


def _is_counter(layout: Layout, channel: Channel) -> bool:
    named = any(words.says(p, channel.name) for p in (words.CUMULATIVE, words.RUNNING))
    is_power = any(unit.quantity == Quantity.POWER for unit in find_units(channel.name))
    return named and not is_power and meters.runs_one_way(layout.first_numbers(channel))
