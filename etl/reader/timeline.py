"""Values to their place in time: labels, steps, zone, then a check that the rows fit together."""

import re
from datetime import datetime, tzinfo

import numpy as np
import pandas as pd

from etl.errors import Doubt, InputError, Refusal
from etl.messages import Message
from etl.options import ReadOptions
from etl.reader import zones
from etl.reader.grid import Floats, Hints, Ints
from etl.reader.labels import DAY, TimeColumns, parse_labels
from etl.reader.remarks import Remarks, quote
from etl.reader.steps import STEPS, wall_steps

_OTHER_ZONES = {"EET/EEST": "Europe/Helsinki", "WET/WEST": "Europe/Lisbon"}
_YEAR_STEPS = {8760: 60, 8784: 60, 17520: 30, 17568: 30, 35040: 15, 35136: 15}


def label_rows(
    columns: TimeColumns, amounts: Floats, lines: Ints, options: ReadOptions, remarks: Remarks
) -> pd.DataFrame:
    if columns.header:
        remarks.note(Message("time_column", "Time: {column}.", column=quote(columns.header)))
    if options.start:
        raise Refusal(
            "start_unused", "{option} is for bare values, and this file has its own dates.", "start"
        )
    labels = parse_labels(columns, lines, options.date_order, remarks)
    return labels.assign(amount=amounts, position=labels.index)


def marks_ends(columns: TimeColumns, lines: Ints, options: ReadOptions) -> bool:
    """Whether stamps that are not used themselves show that they mark the end of each step."""
    try:
        labels = parse_labels(columns, lines, options.date_order, Remarks())
        return bool(wall_steps(labels, columns.header, Hints(), options, Remarks())["ends"].all())
    except InputError:
        return False


def place(
    rows: pd.DataFrame,
    header: str,
    hints: Hints,
    options: ReadOptions,
    remarks: Remarks,
    *,
    solar: bool = False,
    readings: bool = False,
) -> pd.DataFrame:
    """Labelled rows as `utc` (minutes since 1970), `step` and `amount`, in order of time.

    `line` is the row of the file, and `position` the place among the rows given.
    """
    if hints.false_offsets and (rows["offset"] == 0).all():
        remarks.note(
            Message(
                "false_z",
                "The Z in the stamps of {source} is ignored: they are not UTC.",
                source=hints.origin,
            )
        )
        rows = rows.assign(offset=np.nan)
    if hints.typical_year:
        rows = _on_one_year(rows, remarks)
    rows = wall_steps(rows, header, hints, options, remarks)
    if not readings:
        rows = _without_opening_row(rows, hints, remarks)
    if 0 < rows["offset"].count() < len(rows):
        rows = zones.offsets_as_marks(rows, zone_of(header, hints, options, remarks))
    bare = rows["offset"].isna()
    if not bare.any():
        remarks.note(Message("zone_offsets", "Zone: the offset in each stamp."))
        rows = rows.assign(utc=rows["wall"] - rows["offset"].astype(np.int64))
        if options.tz:
            remarks.warn(
                Message("tz_unused", "--tz is not used: the stamps carry their own offset.")
            )
    elif bare.all():
        zone = zone_of(header, hints, options, remarks)
        assumed = not (options.tz or hints.zone)
        rows = zones.to_utc(rows, zone, remarks, solar=solar, assumed=assumed)
    else:
        line = rows["line"][bare if bare.mean() < 0.5 else ~bare].iloc[0]
        raise Refusal(
            "mixed_offsets",
            "row {row}: some stamps have a UTC offset and others have none.",
            row=line,
        )
    if rows.empty:
        raise Refusal("no_values", "the file holds no values.")
    return _distinct(_on_boundaries(rows, hints, remarks), remarks)


def place_bare(
    amounts: Floats, lines: Ints, options: ReadOptions, remarks: Remarks
) -> pd.DataFrame:
    """Values without stamps follow each other in real time from --start."""
    if not options.start:
        raise Doubt(
            Message("no_dates", "no column of dates was found."),
            "start",
            (),
            "If the file holds bare values, say when the first step starts, "
            "as in {option} 2024-01-01.",
        )
    start = _parse_start(options)
    # An empty line between bare values is a step without a value.
    position = lines - lines[0]
    spaced = len(lines) > 2 and (np.diff(lines) == 2).all()
    if spaced or len(lines) in _YEAR_STEPS:
        position = np.arange(len(lines))
    count = int(position[-1]) + 1
    step = options.step_minutes or _YEAR_STEPS.get(count)
    if step is None:
        raise Doubt(
            Message("which_bare_step", "{count:,} values are not one year.", count=count),
            "step_minutes",
            (60, 30, 15),
            "Give their step: {option} 60 or 15.",
        )
    first = int(start.timestamp() // 60)
    if first % step or first + count * step > 131 * 365 * DAY:
        raise Refusal(
            "start_off_step",
            "{option} must begin a {step}-minute step, and the values end by 2100.",
            "start",
            step=step,
        )
    remarks.note(
        Message(
            "bare_values",
            "Time: bare values, {minutes} minutes apart from {start}.",
            minutes=step,
            start=f"{start:%Y-%m-%d %H:%M %z}",
        )
    )
    utc = first + position * step
    rows = pd.DataFrame({"utc": utc, "step": step, "amount": amounts, "line": lines})
    return rows.assign(position=rows.index)


def to_index(utc: "pd.Series[int]") -> pd.DatetimeIndex:
    stamps = utc.to_numpy().astype("datetime64[m]").astype("datetime64[us]")
    return pd.DatetimeIndex(stamps, name="ts_utc").tz_localize("UTC")


def _parse_start(options: ReadOptions) -> datetime:
    text = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", (options.start or "").strip())
    try:
        start = datetime.fromisoformat(text)
    except ValueError:
        start = datetime.min
    if not 1970 <= start.year <= 2100:
        raise Refusal(
            "bad_start",
            "{option} {typed} is not a date like 2024-01-01 00:00.",
            "start",
            typed=quote(options.start),
        )
    zone = start.tzinfo or zones.find_zone(options.tz or zones.DEFAULT_ZONE)
    return start.replace(tzinfo=zone)


def zone_of(header: str, hints: Hints, options: ReadOptions, remarks: Remarks) -> tzinfo:
    """The zone of stamps without an offset."""
    named = re.search(r"(?<![a-z])(utc|gmt)( ?[-+]\d\d?(:\d\d)?)?(?![a-z])", header.lower())
    other = next((zone for names, zone in _OTHER_ZONES.items() if names in header), None)
    stated = named[0] if named else other or hints.zone
    if stated and options.tz and zones.find_zone(stated) != zones.find_zone(options.tz):
        remarks.warn(
            Message(
                "zone_overruled",
                "The file's zone is {written}, but --tz {zone} was applied.",
                written=stated.upper(),
                zone=options.tz,
            )
        )
    usual = "+01:00" if hints.standard_time else zones.DEFAULT_ZONE
    return zones.find_zone(options.tz or stated or usual)


def _without_opening_row(rows: pd.DataFrame, hints: Hints, remarks: Remarks) -> pd.DataFrame:
    """End stamps may begin with a row at midnight that only gives the meter's first reading."""
    first = rows.iloc[int(rows["wall"].argmin())]
    empty = pd.isna(first["amount"]) or (first["amount"] == 0 and hints.stamp_column is not None)
    at_midnight = first["ends"] and (first["wall"] + first["step"]) % DAY == 0
    if len(rows) < 2 or not (empty and at_midnight):
        return rows
    remarks.leave_out(
        [first["line"]],
        Message(
            "opening_row", "Row {row} only opens the first day, and is left out.", row=first["line"]
        ),
    )
    return rows.drop(first.name).reset_index(drop=True)


def _on_one_year(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """A typical year takes each month from another year."""
    days = pd.DatetimeIndex(rows["day"].to_numpy().astype("datetime64[D]"))
    if days.is_monotonic_increasing and days[-1] - days[0] < pd.Timedelta(days=366):
        return rows
    kept = ~((days.month == 2) & (days.day == 29))
    moved = pd.to_datetime(pd.DataFrame({"year": 2023, "month": days.month, "day": days.day})[kept])
    remarks.note(
        Message(
            "typical_year",
            "A typical year: its months come from different years and are mapped to 2023.",
        )
    )
    if not kept.all():
        remarks.leave_out(
            rows["line"][~kept],
            Message("leap_day", "Rows of 29 February left out: {rows}.", rows=(~kept).sum()),
        )
    day = moved.to_numpy().astype("datetime64[D]").astype(np.int64)
    return rows[kept].assign(day=day).reset_index(drop=True)


def _on_boundaries(rows: pd.DataFrame, hints: Hints, remarks: Remarks) -> pd.DataFrame:
    past = rows["utc"] % rows["step"]
    usual = int(past.mode()[0])
    if (past != usual).any():
        row = rows[past != usual].iloc[0]
        raise Refusal(
            "time_off_step",
            "row {row}: the time does not fit the {step}-minute steps of the other rows. If the "
            "step is another, give {option} ({steps}).",
            "step_minutes",
            row=row["line"],
            step=row["step"],
            steps=list(STEPS),
        )
    if usual:
        say = remarks.note if hints.stamps_inside_step else remarks.warn
        say(
            Message(
                "stamps_inside_step",
                "The stamps lie {minutes} minutes into their step and were moved back to its "
                "start.",
                minutes=usual,
            )
        )
    return rows.assign(utc=rows["utc"] - usual)


def _distinct(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    rows = rows[["utc", "step", "amount", "line", "position"]]
    if not (np.diff(rows["utc"]) > 0).all():
        rows = rows.take(np.lexsort((rows["amount"].isna(), rows["utc"])))
    rows = rows.reset_index(drop=True)
    again = rows["utc"].diff() == 0
    clash = again & rows["amount"].notna() & (rows["amount"] != rows["amount"].shift())
    if clash.any():
        at = int(clash.to_numpy().argmax())
        (earlier, later), amounts = rows["line"][at - 1 : at + 1], rows["amount"]
        raise Doubt(
            Message(
                "stamp_twice",
                "rows {earlier} and {later} give different values ({first:g} and {second:g}) for "
                "the step from {start} UTC.",
                earlier=earlier,
                later=later,
                first=amounts[at - 1],
                second=amounts[at],
                start=f"{to_index(rows['utc'])[at]:%Y-%m-%d %H:%M}",
            ),
            "tz",
            zones.USUAL_ZONES,
            "Remove one; if the clocks changed then, give the file's zone with {option}.",
        )
    if again.any():
        remarks.leave_out(
            rows["line"][again],
            Message("repeated_rows", "Repeated rows counted once: {rows}.", rows=again.sum()),
        )
        rows = rows[~again].reset_index(drop=True)
    overlap = rows["utc"].diff() < rows["step"].shift()
    if overlap.any():
        raise Refusal(
            "steps_overlap_in_file",
            "row {row} starts inside the step before it.",
            row=rows["line"][overlap].iloc[0],
        )
    return rows
