"""Which channels hold the load, the generation or the prices."""

import re
from collections.abc import Callable

from etl.errors import Doubt, InputError
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.reader import words
from etl.reader.layout import Channel, Layout
from etl.reader.remarks import kind_name, listing, quote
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
    name = words.plain(channel.name)
    if kind == Kind.GENERATION:
        return _BASE_GENERATION.get(re.sub(r" (mw|kw)h?( mw| kw)?$", "", name))
    if kind == Kind.PRICES:
        return _MARKET.get(" ".join(_MARKET_FILLER.sub(" ", name).split()))
    return None


def is_export(channel: Channel) -> bool:
    return words.says(words.EXPORT, channel.name) and not _reactive_or_netted(channel)


def choose(kind: Kind, layout: Layout, options: ReadOptions) -> list[Channel]:
    """The channels to read, the main one first."""
    channels, hints = layout.channels, layout.table.hints
    if options.column is not None:
        return [_by_name(kind, channels, options.column)]
    known = [(name, c) for c in channels if (name := known_series(kind, c))]
    if known and len(dict(known)) == len(known):
        known.sort(key=lambda pair: (*MARKET_SERIES, *GENERATION_SERIES).index(pair[0]))
        if options.as_series is None:
            return [channel for _, channel in known]
        if options.as_series in dict(known) or kind == Kind.PRICES or len(known) == 1:
            return [dict(known).get(options.as_series, known[0][1])]
    usual = [c for c in channels if words.plain(c.header) == words.plain(hints.column or "- none")]
    if hints.origin == "PVGIS" and (kind != Kind.GENERATION or not usual):
        raise InputError(
            "this PVGIS file holds weather, not power: ask PVGIS for hourly data with PV power."
            if not usual
            else f"this PVGIS file holds generation, not {kind}."
        )
    fitting = _narrow(kind, usual) or _narrow(kind, channels)
    if len(fitting) == 1:
        return fitting
    if not fitting:
        raise Doubt(
            Message(
                "no_fitting_column",
                "no column looks like {kind}: the file has {columns}.",
                kind=kind_name(kind),
                columns=listing(c.name for c in channels),
            ),
            "column",
            (c.name for c in channels),
            "If one of them is, name it with --column.",
        )
    zoned = kind == Kind.LOAD and any(words.says(words.TARIFF_ZONE, c.name) for c in fitting)
    raise Doubt(
        Message(
            "several_columns",
            "several columns could be the {kind}: {columns}.",
            kind=kind_name(kind),
            columns=listing(c.name for c in fitting),
        ),
        "column",
        (c.name for c in fitting),
        "Choose one with --column."
        + (" If they are tariff zones, first add them up in a new column." if zoned else ""),
    )


def _by_name(kind: Kind, channels: list[Channel], wanted: str) -> Channel:
    key = words.plain(wanted)
    tests: list[Callable[[Channel], bool]] = [
        lambda c: wanted in (c.name, c.header),
        lambda c: key in map(words.plain, (c.name, c.header, *c.group)),
        lambda c: known_series(kind, c) == wanted,
        lambda c: wanted == str(c.columns[0] + 1),
        lambda c: f" {key} " in f" {words.plain(c.name)} ",
    ]
    for test in tests:
        found = [channel for channel in channels if test(channel)]
        if len(found) > 1 and any(channel.group for channel in found):
            found = _narrow(kind, found) or found
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"--column {quote(wanted)} fits {listing(c.name for c in found)}. "
                "Give the whole name, or the column's number."
            )
    raise InputError(
        f"there is no column of numbers called {quote(wanted)}. "
        f"--column takes {listing(c.name for c in channels)}."
    )


def _reactive_or_netted(channel: Channel) -> bool:
    name = re.sub(r"(?i)(k?wh?) ?/ ?k?varh?", r"\1", channel.name)  # Tauron's `[kWh/kvar]`
    return words.says(words.REACTIVE, name) or words.says(words.NETTED, name)


def _is_priced(channel: Channel) -> bool:
    return words.says(words.PRICE, channel.name)


def _could_be(kind: Kind, channel: Channel) -> bool:
    name, units = channel.name, find_units(channel.name)
    if words.says(words.NOT_A_VALUE, channel.header) and not units:
        return False
    if kind == Kind.PRICES:
        physical = units and all(u.quantity in (Quantity.POWER, Quantity.ENERGY) for u in units)
        other = any(words.says(p, name) for p in (words.LOAD, words.GENERATION, words.IMPORT))
        return not words.says(words.VOLUME, name) and (
            _is_priced(channel) or not (physical or other)
        )
    if _is_priced(channel) or _reactive_or_netted(channel):
        return False
    consumed = words.says(words.LOAD, name) or words.says(words.IMPORT, name)
    generated = words.says(words.GENERATION, name)
    if kind == Kind.LOAD:
        return not is_export(channel) and (consumed or not generated)
    return generated or not (consumed or is_export(channel))


def _narrow(kind: Kind, channels: list[Channel]) -> list[Channel]:
    """Drop what cannot be meant, then prefer telling words and a fitting unit."""
    wanted = {
        Kind.LOAD: (words.LOAD, words.IMPORT),
        Kind.GENERATION: (words.GENERATION,),
        Kind.PRICES: (words.PRICE,),
    }[kind]
    quantities = (Quantity.PRICE,) if kind == Kind.PRICES else (Quantity.POWER, Quantity.ENERGY)
    fitting = [channel for channel in channels if _could_be(kind, channel)]
    named = [c for c in fitting if any(words.says(pattern, c.name) for pattern in wanted)]
    if kind != Kind.PRICES:
        whole = [c for c in named if not words.says(words.QUALIFIED, c.name)]
        if named and not whole:
            return [c for c in fitting if c in named or find_units(c.name)]
        named = whole
    with_unit = [c for c in fitting if any(u.quantity in quantities for u in find_units(c.name))]
    if kind == Kind.PRICES and len(named) > 1:
        return [c for c in named if "eur" not in c.name.lower()] or named
    return [c for c in named if c in with_unit] or (named + with_unit) or fitting
