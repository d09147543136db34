"""Prices of balancing reserves, in PLN for a MW held ready for an hour. They price no energy."""

import re

import pandas as pd

from etl.errors import InputError
from etl.messages import Message
from etl.options import Kind
from etl.reader.channels import ChannelReader
from etl.reader.choice import known_series
from etl.reader.remarks import listing, quote
from etl.reader.words import plain
from etl.series import RESERVE_SERIES, Series

SERIES = RESERVE_SERIES
UNIT = "PLN/MW/h"

# PSE writes g (góra) for up and d (dół) for down, and mFRRd for directly activated mFRR.
_HEADER = re.compile(
    r"(?<![a-z])(fcr|afrr|mfrr)(?: ?d(?= ?[gdu]))? ?(?:w )?(?:(g|up|gor[ae])|d|down|dol)(?![a-z])"
)
_OTHER_UNIT = re.compile(r"(?i)(?<![a-z])(eur|usd|gr\b|kw|mw\W*15)|€|[\[(]MWh?[\])]")
_UNITS = ("pln mw h", "pln mw", "pln mwh", "zl mw h", "zl mw", "zl mwh")


def series_of(header: str) -> str | None:
    found = _HEADER.search(plain(header))
    return f"{found[1]}_{'up' if found[2] else 'down'}" if found else None


def read(reader: ChannelReader) -> list[Series] | None:
    """The reserve prices of a file, or None where energy prices are to be read from it."""
    options = reader.options
    headers = _chosen(reader)
    if not headers:
        return None
    if options.unit and plain(options.unit) not in _UNITS:
        raise InputError(f"reserve prices must be in {UNIT}, not in {quote(options.unit)}.")
    frame, steps = reader.read_all()
    if len(steps) > 1:
        raise InputError("the step changes within the file. Give each part by itself.")
    step_minutes = steps.pop()
    found = [
        Series(name, pd.DataFrame({"step_minutes": step_minutes, "value": _checked(frame[header])}))
        for name, header in headers.items()
        if frame[header].notna().any()
    ]
    if not found:
        raise InputError(f"{listing(headers.values())} hold no values.")
    reader.remarks.note(
        Message(
            "reserve_price_columns",
            "Values: {columns}, as prices of balancing reserves in PLN/MW/h.",
            columns=listing(headers[series.name] for series in found),
        )
    )
    return found


def _chosen(reader: ChannelReader) -> dict[str, str]:
    """The header of each reserve series that is to be read."""
    column, name = reader.options.column, reader.options.as_series
    channels = reader.layout.channels
    headers = [channel.name for channel in channels]
    if column:
        headers = [
            c.name
            for c in channels
            if plain(column) in (plain(c.name), series_of(c.name), str(c.columns[0] + 1))
        ] or [header for header in headers if f" {plain(column)} " in f" {plain(header)} "]
    elif name not in SERIES and any(known_series(Kind.PRICES, c) for c in channels):
        return {}
    known = [(series, header) for header in headers if (series := series_of(header))]
    if name in SERIES:
        fitting = [header for series, header in known if series == name] or headers
        if len(fitting) != 1:
            raise InputError(f"name the one column that holds {name} with --column.")
        return {name: fitting[0]}
    if name and known:
        raise InputError(
            f"{quote(known[0][1])} holds prices of balancing reserves, not of energy. "
            f"Leave out --as, or give it one of {', '.join(SERIES)}."
        )
    if len(dict(known)) < len(known):
        raise InputError(
            f"some of {listing(header for _, header in known)} name the same reserve. "
            "Choose one with --column."
        )
    return dict(sorted(known, key=lambda pair: SERIES.index(pair[0])))


def _checked(prices: "pd.Series[float]") -> "pd.Series[float]":
    header = str(prices.name)
    if _OTHER_UNIT.search(header):
        raise InputError(f"{quote(header)} is not in {UNIT}, as reserve prices must be.")
    if len(wrong := prices[prices < 0]):
        raise InputError(
            f"{quote(header)} is {wrong.iloc[0]:g} from {wrong.index[0]:%Y-%m-%d %H:%M} UTC. "
            "A reserve price cannot be negative: it is paid for holding power ready."
        )
    if prices.max() > 1e6:
        raise InputError(f"{quote(header)} reaches {prices.max():g}, which is no price in {UNIT}.")
    return prices
