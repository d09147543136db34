"""instrat's API: TGE's Fixing I and II.

The stamps of its nested reply end in Z, yet are Polish wall-clock time. It may also send a flat
list, whose stamps are reported to be true UTC.
"""

from datetime import date, timedelta
from typing import Any

from etl.feeds import http
from etl.feeds.feed import Feed, FetchedPrices, read_records, unknown_shape
from etl.messages import Message
from etl.reader.words import plain
from etl.series import Reading

BASE_URL = "https://energy-api.instrat.pl/api"

_SERIES = ("fixing_i", "fixing_ii")
_SHAPE = "a list of {date, fixing_i: {price}, fixing_ii: {price}}"
_MARGIN = timedelta(days=3)
_READ_AS_UTC = Message(
    "instrat_flat_utc",
    "instrat sent a flat list, which is not documented. It was read in UTC, which fits PSE's "
    "prices, and as Fixing I unless it is marked otherwise.",
)
_READ_AS_POLISH_TIME = Message(
    "instrat_flat_polish_time",
    "instrat sent a flat list, which is not documented. It was read in Polish time, which fits "
    "PSE's prices, and as Fixing I unless it is marked otherwise.",
)


def _ask(first_day: date, last_day: date) -> FetchedPrices | None:
    rows = _rows(first_day, last_day)
    flat = bool(rows) and all(map(_is_flat, rows))
    if flat:
        # The days around complete a day that is cut in UTC, and give more hours to compare.
        rows = _unflatten(_rows(first_day - _MARGIN, last_day + _MARGIN))
    records = [{"date": row["date"], **_prices(row)} for row in rows]
    if all(len(record) == 1 for record in records):
        return None
    if flat:
        return FetchedPrices(_both_clocks(records), unsure_clock=True)
    return FetchedPrices([read_records("instrat", records)])


def _both_clocks(records: list[dict[str, Any]]) -> list[Reading]:
    """Around a change of clocks, the stamps may be readable in only one way."""
    as_utc = [{"time_utc" if k == "date" else k: v for k, v in r.items()} for r in records]
    readings, errors = [], []
    for written, warning in ((as_utc, _READ_AS_UTC), (records, _READ_AS_POLISH_TIME)):
        try:
            readings.append(read_records("instrat", written, stamp="start"))
        except http.FeedError as error:
            errors.append(error)
        else:
            readings[-1].warnings.append(warning)
    if not readings:
        raise errors[0]
    return readings


def _rows(first_day: date, last_day: date) -> list[dict[str, Any]]:
    rows = http.get_json(
        http.address("ENERGIA_INSTRAT_URL", BASE_URL, "/prices/energy_price_rdn_hourly"),
        {
            "date_from": f"{first_day:%d-%m-%Y}T00:00:00Z",
            "date_to": f"{last_day:%d-%m-%Y}T23:59:59Z",
        },
    )
    if not isinstance(rows, list):
        raise unknown_shape(_SHAPE)
    if not all(isinstance(row, dict) and isinstance(row.get("date"), str) for row in rows):
        raise unknown_shape(_SHAPE)
    return sorted(rows, key=lambda row: row["date"])


def _is_flat(row: dict[str, Any]) -> bool:
    return {"price", "indeks"} <= row.keys()


def _unflatten(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Equal stamps of one series stay apart: they are the repeated autumn hour."""
    nested: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        if not _is_flat(row):
            raise unknown_shape(_SHAPE)
        second = plain(str(row["indeks"])).replace(" ", "") in ("fixingii", "fixing2")
        series, same_stamp = _SERIES[second], nested.setdefault(row["date"], [])
        if all(series in other for other in same_stamp):
            same_stamp.append({"date": row["date"]})
        next(other for other in same_stamp if series not in other)[series] = {"price": row["price"]}
    return [row for same_stamp in nested.values() for row in same_stamp]


def _prices(row: dict[str, Any]) -> dict[str, Any]:
    auctions = {name: row[name] or {"price": None} for name in _SERIES if name in row}
    if not auctions or not all(isinstance(a, dict) and "price" in a for a in auctions.values()):
        raise unknown_shape(_SHAPE)
    return {f"{name}_price": a["price"] for name, a in auctions.items() if a["price"] is not None}


FEEDS = (Feed(_SERIES, _ask, days_per_request=366),)
