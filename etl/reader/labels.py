"""What a file calls each step: a date, and a time of day, a range or a number."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from etl.errors import Refusal
from etl.messages import N_
from etl.reader import dates
from etl.reader.grid import Cells, Ints
from etl.reader.remarks import Remarks, quote

DAY = 1440

_OFFSET = r"z|cest|cet|(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|utc|gmt"
_CLOCK = re.compile(
    r"(?P<quarter>q)?(?P<hour>\d\d?)(?P<mark>[ab]?)[:.]?(?P<minute>\d\d)"
    r"(?::?(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?(?P<late_mark>[ab*]?)"
    rf" ?\(?(?P<zone>{_OFFSET})?\)?"
)
_END = r"(\d\d?)([ab]?)(?:[:.](\d\d)(?::\d\d(?:\.0+)?)?)?([ab]?)"
_END_ZONE = r"(?: ?\(?(z|cest|cet|utc|gmt|\+\d\d:?\d\d)\)?)?"
_RANGE = re.compile(
    rf"{_END}{_END_ZONE} ?(?:-|/|do|to) ?(?:\d+[-./]\d+[-./]\d+[ t])?{_END}{_END_ZONE}(?: \(.*\))?"
)
# The offset says it all in `CEST+0200`, `+02:00 CEST` and `+02:00[Europe/Warsaw]`.
_NAME_BESIDE_OFFSET = re.compile(
    r"(?<![a-z])(?!am|pm|to|do)[a-z]{3,5} ?(?=[-+]\d\d:?\d\d$)"
    r"|(?<=[-+]\d\d[:\d]\d)(\d?) ?[\[(]?[a-z][a-z/_ ]+[\])]?$"
)
_SEASON = re.compile(r" ?\(?(?:czas\w* (?:(zimow)|letn)\w+|(?:(winter)|summer) time|dst)\)?$")
_WEST_OF_UTC = re.compile(r"[\d:]{8}(\.0+)?( ?(utc|gmt) ?)?-[\d:]{2,5}|.*(utc|gmt) ?-[\d:]{1,5}")
_NUMBERED = re.compile(r"(?:h|q|godz\.?|godzina|hour)? ?(\d{1,3})(?:[.,]0+)? ?([ab*]?)h?")


class TimeStyle(IntEnum):
    CLOCK = 0
    RANGE = 1
    NUMBERED = 2
    END = 3


class TimeLabel(NamedTuple):
    """`value` is seconds after midnight, or the step's number. `marked` is the `a` of `02a`."""

    style: TimeStyle
    value: int
    marked: bool = False
    offset: float = np.nan
    length: int = 0


@dataclass(frozen=True)
class TimeColumns:
    """The cells that name each row's step. Without `times`, the time follows the date."""

    header: str
    stamps: Cells
    times: Cells | None = None


def parse_time(text: str) -> TimeLabel | None:
    text = " ".join(unicodedata.normalize("NFKC", text[:80]).lower().replace("–", "-").split())
    if not text.isascii():
        return None
    if season := _SEASON.search(text):  # Enea's `03:00:00 czasu zimowego` is the second 03:00.
        label = parse_time(text[: season.start()])
        return label and label._replace(marked=bool(season[1] or season[2]))
    if (match := _NUMBERED.fullmatch(text)) and int(match[1]) <= 100:
        return TimeLabel(TimeStyle.NUMBERED, int(match[1]), match[2] in ("a", "b", "*"))
    # 10:00:00-05:00 is a time with an offset; 10:00-11:00 is a range.
    if (match := _RANGE.fullmatch(text)) and not _WEST_OF_UTC.fullmatch(text):
        return _range(match)
    match = _CLOCK.fullmatch(text) or _CLOCK.fullmatch(_NAME_BESIDE_OFFSET.sub(r"\1", text))
    return _clock(match) if match else None


def offset_minutes(text: str) -> int:
    """Minutes east of UTC in the likes of `Z`, `CEST`, `UTC+1` and `-05:30`."""
    match = re.search(r"([-+])(\d\d?):?(\d\d)?$", text)
    if match is None:
        return {"cet": 60, "cest": 120}.get(text, 0)
    return (int(match[2]) * 60 + int(match[3] or 0)) * (-1 if match[1] == "-" else 1)


def _clock(match: re.Match[str]) -> TimeLabel | None:
    hour, minute = int(match["hour"]), int(match["minute"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    second = round(float((match["second"] or "0").replace(",", ".")))
    value = hour * 3600 + minute * 60 + second
    offset = offset_minutes(match["zone"]) if match["zone"] else np.nan
    if minute > 59 or second > 60 or value > DAY * 60 or abs(offset) > 14 * 60:
        return None
    marked = bool(match["mark"] or match["late_mark"])
    if match["quarter"]:
        return TimeLabel(TimeStyle.END, value, marked, offset, 15)
    return TimeLabel(TimeStyle.CLOCK, value, marked, offset)


def _range(match: re.Match[str]) -> TimeLabel | None:
    start, end = (int(match[n]) * 60 + int(match[n + 2] or 0) for n in (1, 6))
    start_marked, end_marked = (bool(match[n] or match[n + 2]) for n in (2, 7))
    if start >= DAY or end > DAY:
        return None
    length = end - start if end else DAY - start
    if max(start, end) <= 240 and not 0 < length <= 60:  # The clocks change inside this step.
        length = length % 60 or 60
    if length <= 0:
        return None
    length += length % 15 == 14
    if end_marked and not start_marked and end <= start:  # PSE's `03:00 - 02a:15`
        start, start_marked = end - length, True
    # ENTSO-E ends a range with (CET) all year, so only UTC at the end speaks for the start.
    zone = match[5] or (match[10] if match[10] in ("z", "utc", "gmt") else None)
    offset = offset_minutes(zone) if zone else np.nan
    return TimeLabel(TimeStyle.RANGE, start * 60, start_marked, offset, length)


def parse_labels(
    columns: TimeColumns, lines: Ints, date_order: str | None, remarks: Remarks
) -> pd.DataFrame:
    """One row a label: `line`, `day` since 1970, and the fields of TimeLabel."""
    day_of: dict[str, int] = {}
    time_of: dict[str, int] = {}
    day_codes, time_codes = np.empty((2, len(lines)), dtype=np.int64)
    for row, cell in enumerate(columns.stamps):
        match = dates.DATE.match(cell) or dates.DATE.match(dates.from_number(cell))
        if match is None:
            raise Refusal(
                "not_a_date", "row {row}: {cell} is not a date.", row=lines[row], cell=quote(cell)
            )
        time = match[2] if columns.times is None else columns.times[row]
        if not time and columns.times is not None:
            raise Refusal(
                "date_without_time",
                "row {row} has a date but no time. Remove it if it is a total.",
                row=lines[row],
            )
        day_codes[row] = day_of.setdefault(match[1], len(day_of))
        time_codes[row] = time_of.setdefault(time, len(time_of))

    days = dates.to_days(list(day_of), date_order, remarks)
    times = [parse_time(text or "00:00") for text in time_of]
    for texts, parsed, codes, what in (
        (day_of, days, day_codes, N_("a date between 1970 and 2100")),
        (time_of, times, time_codes, N_("a time of day")),
    ):
        if None in parsed:
            code = parsed.index(None)
            line = lines[np.argmax(codes == code)]
            raise Refusal(
                "bad_cell",
                "row {row}: {cell} is not {what}.",
                row=line,
                cell=quote(list(texts)[code]),
                what=what,
            )
    labels = pd.DataFrame(times).astype(
        {"style": "int8", "value": "int32", "offset": "float32", "length": "int16"}
    )
    labels = labels.take(time_codes).reset_index(drop=True)
    return labels.assign(day=np.array(days)[day_codes], line=lines)
