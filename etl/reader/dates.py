"""The date at the head of a cell. Day or month first is settled for a whole column."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

from etl.errors import Doubt
from etl.messages import Message
from etl.reader.remarks import Remarks, quote
from etl.reader.words import plain

ORDERS = ("dmy", "mdy", "ymd")
EPOCH = date(1970, 1, 1)

DATE = re.compile(
    r"(?:(?i:mon|tue|wed|thu|fri|sat|sun|pon|pn|wt|śr|czw|pt|pią|sob|nie|nd)[^\W\d]*\.?,? )?"
    r"(\d{4}[-./]\d\d?[-./]\d\d?(?!\d)"
    r"|\d\d?[-./]\d\d?[-./](?:\d{4}|\d\d)(?!\d)"
    r"|(?:19|20)\d\d[01]\d[0-3]\d(?=$|\D|\d{4}$|\d{6}$)"
    r"|\d\d?[-. ]+[^\W\d_]{3,12}[-., ]+(?:\d{4}|\d\d(?![\d:]))"
    r"|[^\W\d_]{3,12}\.? \d\d?,? \d{4})"
    r"(?: ?r\.|\.0$)?[\sT_:,]*(.*)",
    re.DOTALL,
)
_MONTHS = (
    "jan sty|feb lut|mar|apr kwi|may maj|jun cze|jul lip|aug sie|sep wrz|oct paz|nov lis|dec gru"
)
_MONTH = {name: n for n, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()}
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")
_UNIX = re.compile(r"[12]\d{9}(\d{3})?(\.0+)?")


def from_number(cell: str) -> str:
    """A spreadsheet's day number or a Unix time as ISO text; any other cell as it is."""
    if _SERIAL.fullmatch(cell):
        minutes = round(float(cell.replace(",", ".")) * 1440)
        stamp = datetime(1899, 12, 30) + timedelta(minutes=minutes)
        return stamp.isoformat(" ").removesuffix(" 00:00:00")
    if _UNIX.fullmatch(cell):
        return f"{datetime(1970, 1, 1) + timedelta(seconds=int(cell[:10]))}Z"
    return cell


def to_days(texts: Sequence[str], stated: str | None, remarks: Remarks) -> list[int | None]:
    """Days since 1970 of distinct dates; None for one that is not in the calendar."""
    fields = [_fields(text) for text in texts]
    open_ones = [text for text, parts in zip(texts, fields, strict=True) if parts[0] < 100]
    if not open_ones:
        return [_day(parts, "ymd") for parts in fields]
    readings = {order: [_day(parts, order) for parts in fields] for order in ORDERS}
    order = stated or _order(readings, open_ones[0])
    if order != "dmy" or "." not in open_ones[0]:
        remarks.note(_read_as(order, open_ones[0]))
    return readings[order]


def _read_as(order: str, example: str) -> Message:
    return {
        "dmy": Message("dates_day_first", "Dates such as {date} are read day first.", date=example),
        "mdy": Message(
            "dates_month_first", "Dates such as {date} are read month first.", date=example
        ),
        "ymd": Message(
            "dates_year_first", "Dates such as {date} are read year first.", date=example
        ),
    }[order]


def _fields(text: str) -> tuple[int, int, int]:
    """The three numbers as written, or year, month and day where the text leaves no doubt."""
    if text.isdecimal():
        return int(text[:4]), int(text[4:6]), int(text[6:])
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if len(numbers) == 3:
        return numbers[0], numbers[1], numbers[2]
    name = re.sub(r"[\d ]", "", plain(text))[:3]
    return _full_year(numbers[1]), _MONTH.get(name, 0), numbers[0]


def _full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)


def _day(parts: tuple[int, int, int], order: str) -> int | None:
    named = dict(zip("ymd" if parts[0] >= 100 else order, parts, strict=True))
    try:
        day = date(_full_year(named["y"]), named["m"], named["d"])
    except ValueError:
        return None
    return (day - EPOCH).days if 1970 <= day.year <= 2100 else None


def _order(readings: dict[str, list[int | None]], example: str) -> str:
    """The order that gives real dates and, of those, the most days that follow each other."""

    def merit(order: str) -> tuple[int, int]:
        days = sorted(day for day in readings[order] if day is not None)
        return sum(b - a == 1 for a, b in pairwise(days)), len(days)

    best = max(map(merit, readings))
    orders = [order for order in readings if merit(order) == best]
    if "." in example and None not in readings["dmy"]:
        # Dots mean day first, unless that scatters days which another order puts in a row.
        orders = ["dmy", *orders] if merit("dmy")[0] == 0 and best[0] >= 2 else ["dmy"]
    if best[1] and any(readings[order] != readings[orders[0]] for order in orders):
        raise Doubt(
            Message(
                "which_date_order",
                "the date {date} can be read in more than one order of day, month and year.",
                date=quote(example),
            ),
            "date_order",
            orders,
            "Give {option} {others} or {last}.",
            others=orders[:-1],
            last=orders[-1],
        )
    return orders[0]
