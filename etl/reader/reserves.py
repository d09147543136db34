"""Prices of balancing reserves, in PLN for a MW held ready for an hour. They price no energy."""

import re

import pandas as pd

from etl.errors import Refusal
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
        raise Refusal(
            "bad_reserve_unit",
            "reserve prices must be in {unit}, not in {typed}.",
            "unit",
            unit=UNIT,
            typed=quote(options.unit),
        )
    frame, steps = reader.read_all()
    if len(steps) > 1:
        raise Refusal("step_changes", "the step changes within the file. Give each part by itself.")
    step_minutes = steps.pop()
    found = [
        Series(name, pd.DataFrame({"step_minutes": step_minutes, "value": _checked(frame[header])}))
        for name, header in headers.items()
        if frame[header].notna().any()
    ]
    if not found:
        raise Refusal(
            "empty_columns", "{columns} hold no values.", columns=listing(headers.values())
        )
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
            raise Refusal(
                "which_reserve_column",
                "name the one column that holds {name} with {option}.",
                "column",
                name=name,
            )
        return {name: fitting[0]}
    if name and known:
        raise Refusal(
            "reserves_not_energy",
            "{column} holds prices of balancing reserves, not of energy. Leave out {option}, or "
            "give it one of {series}.",
            "as_series",
            column=quote(known[0][1]),
            series=list(SERIES),
        )
    if len(dict(known)) < len(known):
        raise Refusal(
            "same_reserve_twice",
            "some of {columns} name the same reserve. Choose one with {option}.",
            "column",
            columns=listing((header for _, header in known)),
        )
    return dict(sorted(known, key=lambda pair: SERIES.index(pair[0])))


def _checked(prices: "pd.Series[float]") -> "pd.Series[float]":
    header = str(prices.name)
    if _OTHER_UNIT.search(header):
        raise Refusal(
            "reserve_not_in_unit",
            "{column} is not in {unit}, as reserve prices must be.",
            column=quote(header),
            unit=UNIT,
        )
    if len(wrong := prices[prices < 0]):
        raise Refusal(
            "negative_reserve_price",
            "{column} is {price:g} from {time} UTC. A reserve price cannot be negative: it is "
            "paid for holding power ready.",
            column=quote(header),
            price=wrong.iloc[0],
            time=f"{wrong.index[0]:%Y-%m-%d %H:%M}",
        )
    if prices.max() > 1e6:
        raise Refusal(
            "reserve_price_too_high",
            "{column} reaches {price:g}, which is no price in {unit}.",
            column=quote(header),
            price=prices.max(),
            unit=UNIT,
        )
    return prices
