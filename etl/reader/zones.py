"""Wall-clock starts to UTC, across the changes of clocks. Times are minutes since 1970."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from etl.errors import Doubt, Refusal
from etl.messages import Message
from etl.reader.grid import Ints
from etl.reader.labels import DAY, offset_minutes
from etl.reader.remarks import Remarks, quote

DEFAULT_ZONE = "Europe/Warsaw"
USUAL_ZONES = (DEFAULT_ZONE, "+01:00", "UTC")

_EPOCH = datetime(1970, 1, 1)
# Solar noon in Poland is near 11:45 in winter time, so near 12:45 in summer time.
_NOON_BETWEEN = 12 * 60 + 15


@dataclass(frozen=True)
class Change:
    """`hour` is the wall-clock start of the hour that is skipped (spring) or repeated."""

    hour: int
    spring: bool
    offset_before: int

    @property
    def day(self) -> str:
        return f"{_EPOCH + timedelta(minutes=self.hour):%Y-%m-%d}"

    def within(self, rows: pd.DataFrame, hours_before: int = 0) -> pd.DataFrame:
        wall = rows["wall"].to_numpy()
        return rows[(wall >= self.hour - 60 * hours_before) & (wall < self.hour + 60)]


def find_zone(name: str) -> tzinfo:
    text = name.strip().lower()
    if re.fullmatch(r"z|utc|gmt|(utc|gmt)? ?[-+](0?\d|1[0-4])(:?(00|30|45))?", text):
        return timezone(timedelta(minutes=offset_minutes(text)))
    for spelling in (name, name.title(), name.upper()):
        try:
            return ZoneInfo(spelling)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            continue
    raise Refusal(
        "no_such_zone",
        "{option} {name} is unknown. Write it like Europe/Warsaw, UTC or +01:00.",
        "tz",
        name=quote(name),
    )


def to_utc(
    rows: pd.DataFrame, zone: tzinfo, remarks: Remarks, *, solar: bool, assumed: bool
) -> pd.DataFrame:
    """Add `utc` to rows with `wall`, `step` and `amount`. Empty rows of a skipped hour go."""
    changes = _changes(rows["day"].to_numpy(), zone)
    if rows["numbered"].iloc[0]:
        rows = _renumber(rows, changes, remarks)
    rows = _across_the_skip(rows, changes)
    if _keeps_one_offset(rows, changes, zone, solar=solar):
        winter = next(change.offset_before for change in changes if change.spring)
        remarks.doubt(
            Message(
                "winter_time",
                "The day when clocks go forward has 24 full hours, so the stamps were read as "
                "winter time (UTC{offset}) all year. If they are UTC, give --tz UTC.",
                offset=f"{winter / 60:+g}",
            ),
            "tz",
            "+01:00",
            "UTC",
        )
        remarks.winter_offset = f"{winter // 60:+03}:{winter % 60:02}"
        return rows.assign(utc=rows["wall"] - winter)
    remarks.wall_clock = isinstance(zone, ZoneInfo)
    if remarks.wall_clock:
        remarks.note(Message("zone_wall_clock", "Zone: {zone} wall clock.", zone=str(zone)))
    else:
        remarks.note(Message("zone_fixed", "Zone: {zone}.", zone=str(zone)))
    if assumed and _may_keep_winter_time(rows, changes):
        remarks.doubt(
            Message(
                "may_be_winter_time",
                "The hour that repeats on {day} is there only once, and the stamps were read as "
                "wall-clock time. If the meter keeps winter time all year, give --tz +01:00.",
                day=changes[0].day,
            ),
            "tz",
            DEFAULT_ZONE,
            "+01:00",
        )
    utc = (rows["wall"] - _offsets(rows["wall"].to_numpy(), zone)).astype(float)
    for change in changes:
        near = change.within(rows, hours_before=1)
        if len(near):
            settle = _settle_spring if change.spring else _settle_autumn
            utc[near.index] = settle(near, change, remarks)
    if utc.hasnans:
        rows, utc = rows[utc.notna()], utc.dropna()
    return rows.assign(utc=utc.astype(np.int64))


def offsets_as_marks(rows: pd.DataFrame, zone: tzinfo) -> pd.DataFrame:
    """Stamps may name their zone only near a change of clocks. Then all are wall-clock time."""
    named = rows[rows["offset"].notna()]
    marked = rows["marked"].copy()
    for label, wall, step, offset in named[["wall", "step", "offset"]].itertuples():
        first, second = (_offset(int(wall), zone, fold) for fold in (0, 1))
        if offset not in (first, second, _offset(int(wall + step), zone, fold=1)):
            return rows
        marked[label] = first > second == offset
    return rows.assign(offset=np.nan, marked=marked)


def _across_the_skip(rows: pd.DataFrame, changes: list[Change]) -> pd.DataFrame:
    """`02:00 - 03:15` in spring is the quarter from 03:00, which has no other row."""
    for change in (change for change in changes if change.spring):
        skipped = change.within(rows)
        walls = rows["wall"][(rows["wall"] - change.hour).abs() <= 180]
        if (
            len(skipped) == 1
            and skipped["amount"].notna().all()
            and walls.isin([change.hour - skipped["step"].iloc[0]]).any()
            and skipped["wall"].iloc[0] == change.hour
            and walls[walls > change.hour].min() == change.hour + 60 + skipped["step"].iloc[0]
        ):
            rows = rows.assign(wall=rows["wall"] + 60 * rows.index.isin(skipped.index))
    return rows


def _offset(wall: int, zone: tzinfo, fold: int = 0) -> int:
    moment = (_EPOCH + timedelta(minutes=wall)).replace(tzinfo=zone, fold=fold)
    return round((moment.utcoffset() or timedelta()).total_seconds() / 60)


def _offsets(wall: Ints, zone: tzinfo) -> Ints:
    hours, position = np.unique(wall // 60, return_inverse=True)
    return np.array([_offset(hour * 60, zone) for hour in hours.tolist()])[position]


def _changes(days: Ints, zone: tzinfo) -> list[Change]:
    changes = []
    for day in np.unique(days).tolist():
        if _offset(day * DAY, zone) != _offset((day + 1) * DAY, zone):
            for hour in range(day * DAY, (day + 1) * DAY, 60):
                before, after = _offset(hour, zone), _offset(hour, zone, fold=1)
                if before != after:
                    changes.append(Change(hour, after > before, before))
    return changes


def _is_empty(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["amount"].fillna(0) == 0


def _renumber(rows: pd.DataFrame, changes: list[Change], remarks: Remarks) -> pd.DataFrame:
    """Days counted 1 to 23 or 1 to 25 get the wall-clock hours that those numbers stand for."""
    autumn_days = [change.hour // DAY for change in changes if not change.spring]
    # A column such as H02a is filled with zeros on all the days that have no such hour.
    rows = rows[~(rows["marked"] & _is_empty(rows) & ~rows["day"].isin(autumn_days))].copy()
    minute = rows["wall"] - rows["day"] * DAY
    surplus = minute >= DAY
    for change in changes:
        today = rows["day"] == change.hour // DAY
        filled = today & rows["amount"].notna()
        used = today & ~_is_empty(rows)
        last_hour = (minute >= DAY - 60) & (minute < DAY)
        if change.spring:
            skipped = (rows["wall"] >= change.hour) & (rows["wall"] < change.hour + 60)
            short = any((r & skipped).any() and not (r & last_hour).any() for r in (filled, used))
            if short and (filled & (minute >= DAY - 120) & (minute < DAY - 60)).any():
                surplus |= today & last_hour
                rows.loc[today & (rows["wall"] >= change.hour), "wall"] += 60
                remarks.note(
                    Message("day_of_23", "{day} has 23 hours, counted in order.", day=change.day)
                )
        elif (used & surplus).any() or ((filled & surplus).any() and not (used & last_hour).any()):
            extra = today & surplus
            if rows.index[extra].max() < rows.index[today & last_hour].max():  # 2, 3, 25, 4
                rows.loc[extra, "wall"] += change.hour % DAY - DAY
            else:
                rows.loc[today & (rows["wall"] >= change.hour + 60), "wall"] -= 60
                remarks.note(
                    Message(
                        "day_of_25",
                        "{day} has 25 hours, counted in order: the 25th is the last.",
                        day=change.day,
                    )
                )
            surplus &= ~today
    stray = rows[surplus & ~_is_empty(rows)]
    if len(stray):
        raise Refusal(
            "value_in_25th_hour",
            "row {row} has a value for a 25th hour on a day of 24. If the file is from another "
            "zone, give {option}.",
            "tz",
            row=stray["line"].iloc[0],
        )
    return rows[~surplus]


def _keeps_one_offset(
    rows: pd.DataFrame, changes: list[Change], zone: tzinfo, *, solar: bool
) -> bool:
    """Whether the file has the hour that spring skips and lacks the one that autumn repeats."""
    skipped = []
    for change in changes:
        near = change.within(rows, hours_before=1).dropna(subset="amount")
        if not change.spring:
            if near["step"].sum() > 120:
                return False
        elif near.drop_duplicates("wall")["step"].sum() > 60:
            # With end stamps, the filler row may be the one labelled 02:00, which starts at 01:00.
            filler_first = near["ends"].all() and _is_empty(near[near["wall"] < change.hour]).all()
            if not filler_first or _is_empty(near).all():
                skipped.append(change.within(near))
        elif len(near):
            return False
    if any(not _is_empty(hour).all() for hour in skipped):
        return True
    return bool(skipped) and solar and _peaks_in_winter_time(rows, zone)


def _may_keep_winter_time(rows: pd.DataFrame, changes: list[Change]) -> bool:
    """Over a month of summer, an autumn day of 24 hours, and no spring day to tell."""
    if len(changes) != 1 or changes[0].spring or changes[0].hour - rows["wall"].min() < 31 * DAY:
        return False
    return bool(changes[0].within(rows, hours_before=1)["step"].sum() == 120)


def _peaks_in_winter_time(rows: pd.DataFrame, zone: tzinfo) -> bool:
    """PV is zero when clocks change, but its midday moves by an hour only if the clock does."""
    offsets = _offsets(rows["wall"].to_numpy(), zone)
    weight = rows["amount"].fillna(0).clip(lower=0).to_numpy()
    middle = (rows["wall"] % DAY + rows["step"] / 2).to_numpy()
    summer = offsets > offsets.min()
    if not weight[summer].any():
        return False
    summer_noon = np.average(middle[summer], weights=weight[summer])
    if not weight[~summer].any():
        return bool(summer_noon < _NOON_BETWEEN)
    return bool(summer_noon - np.average(middle[~summer], weights=weight[~summer]) < 30)


def _in_order(near: pd.DataFrame, change: Change) -> "pd.Series[int]":
    return change.hour - 60 - change.offset_before + near["step"].cumsum() - near["step"]


def _settle_spring(near: pd.DataFrame, change: Change, remarks: Remarks) -> "pd.Series[float]":
    """`near` is the skipped hour and the one before it, which together last one hour."""
    skipped = near["wall"] >= change.hour
    utc = (near["wall"] - change.offset_before).where(~skipped)
    if not skipped.any():
        return utc
    kept = near
    if near["step"].sum() > 60:
        if _is_empty(near[skipped]).all():
            remarks.note(
                Message(
                    "skipped_hour",
                    "The empty hour that clocks skip on {day} is left out.",
                    day=change.day,
                )
            )
            return utc
        kept = near[~_is_empty(near)]
    if kept["step"].sum() == 60 or not utc.isin(kept["wall"] - 60 - change.offset_before).any():
        moved = kept["wall"] - change.offset_before - 60 * (kept["wall"] >= change.hour)
        if moved.is_unique:
            return moved.reindex(near.index).astype(float)
    raise Doubt(
        Message(
            "value_in_skipped_hour",
            "row {row} lies in the hour that clocks skip on {day}.",
            row=near["line"][skipped].iloc[0],
            day=change.day,
        ),
        "tz",
        ("+01:00", "UTC"),
        "If the file keeps one offset all year, give it: {option} +01:00 or {option} UTC.",
    )


def _settle_autumn(near: pd.DataFrame, change: Change, remarks: Remarks) -> "pd.Series[float]":
    """`near` is the repeated hour and the one before it, which together last three hours."""
    repeated = near["wall"] >= change.hour
    on_grid = ((near["wall"] - near["wall"].iloc[0]) % near["step"] == 0).all()
    regular = on_grid and not (near["marked"] | near["wall"].duplicated())[~repeated].any()
    if near["step"].sum() == 180:
        remarks.note(
            Message(
                "repeated_hour",
                "The hour that repeats on {day} is there twice, earlier one first.",
                day=change.day,
            )
        )
        if not regular:
            distinct = near["wall"].is_unique  # With `02:30`, the labels give the order.
            by_label = (distinct and not on_grid) or (near["numbered"] & near["marked"]).sum() == 1
            ordered = near.sort_values("wall", kind="stable") if by_label else near
            return _in_order(ordered, change).reindex(near.index).astype(float)
    elif near["marked"][~repeated].any():
        raise Refusal(
            "repeated_hour_unknown",
            "row {row} is marked as the repeated hour of {day}, but a neighbour is missing, so "
            "its place is unknown.",
            row=near["line"][near["marked"]].iloc[0],
            day=change.day,
        )
    second = near.groupby("wall").cumcount() % 2 == 1
    if near["marked"].any() and not near["marked"][repeated].all():
        second = near["marked"]
    elif (back := repeated & (near["wall"].diff() < 0)).sum() == 1 and regular and second.any():
        second = back.cumsum() > 0  # The labels start again, whichever of them are missing.
    return (near["wall"] - change.offset_before + 60 * (second & repeated)).astype(float)
