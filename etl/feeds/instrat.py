"""instrat's API: TGE's Fixing I and II. Its stamps end in Z, yet are Polish wall clock."""

from datetime import date, timedelta
from typing import Any

from etl.feeds import http
from etl.feeds.feed import Feed, Reply, read_records, unknown_shape
from etl.reader.words import plain

BASE_URL = "https://energy-api.instrat.pl/api"

_SERIES = ("fixing_i", "fixing_ii")
_SHAPE = "a list of {date, fixing_i: {price}, fixing_ii: {price}}"
_MARGIN = timedelta(days=3)


def _ask(first_day: date, last_day: date) -> Reply | None:
    rows = _rows(first_day, last_day)
    flat = bool(rows) and all(map(_is_flat, rows))
    if flat:
        # The days around are likely to be stored, and comparing them shows the list's clock.
        rows = _unflatten(_rows(first_day - _MARGIN, last_day + _MARGIN))
    records = [{"date": row["date"], **_prices(row)} for row in rows]
    if all(len(record) == 1 for record in records):
        return None
    reading = read_records("instrat", records)
    if flat:
        reading.warnings.append(
            "instrat sent a flat list whose clock is not documented. It was read as Polish wall "
            "clock, and as Fixing I unless marked otherwise; compare a day with tge.pl."
        )
    return Reply(reading, unsure_clock=flat)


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
