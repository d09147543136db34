"""What a feed is, and the reading of its replies, which the file reader does."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from etl.errors import InputError
from etl.feeds.http import FeedError
from etl.options import Kind, ReadOptions
from etl.reader import read_bytes
from etl.series import Reading


@dataclass(frozen=True)
class FetchedPrices:
    """One reading or, with `unsure_clock`, one for each clock that the stamps may follow."""

    readings: list[Reading]
    unsure_clock: bool = False


@dataclass(frozen=True)
class Feed:
    """One address. `ask` takes the first and last delivery day; None means not published."""

    series: tuple[str, ...]
    ask: Callable[[date, date], FetchedPrices | None]
    days_per_request: int
    since: date = date.min
    pause_s: float = 0


def read_reply(name: str, body: bytes, stamp: str | None = None) -> Reading:
    try:
        return read_bytes(Kind.PRICES, name, body, ReadOptions(unit="PLN/MWh", stamp=stamp))
    except InputError as error:
        raise FeedError(f"the reply cannot be read: {error}") from error


def read_records(name: str, records: list[dict[str, Any]], stamp: str | None = None) -> Reading:
    return read_reply(name, json.dumps(records).encode(), stamp)


def unknown_shape(expected: str) -> FeedError:
    return FeedError(f"the reply has an unknown shape; expected {expected}.")
