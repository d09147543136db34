"""Labels to the wall-clock start and the length of each step. Times are minutes since 1970."""

import numpy as np
import pandas as pd

from etl.errors import Doubt, Refusal
from etl.messages import Message
from etl.options import ReadOptions
from etl.reader import words
from etl.reader.grid import Hints, Ints
from etl.reader.labels import DAY, TimeStyle
from etl.reader.remarks import Remarks, quote

STEPS = (1, 2, 3, 5, 6, 10, 12, 15, 20, 30, 60)
_STEADY_RUN = 12
_FEW_ROWS = 8


def wall_steps(
    rows: pd.DataFrame, header: str, hints: Hints, options: ReadOptions, remarks: Remarks
) -> pd.DataFrame:
    """Add `wall` (the start), `step`, `ends` and `numbered` to rows of labels, oldest first."""
    odd = rows["style"] != rows["style"].mode()[0]
    if odd.any():
        line = rows["line"][odd].iloc[0]
        raise Refusal(
            "bad_time",
            "row {row}: the time is missing or written unlike that of other rows.",
            row=line,
        )
    style = TimeStyle(rows["style"].iloc[0])
    moves = np.diff(rows["day"] * DAY * 60 + rows["value"])
    if (moves < 0).sum() > (moves > 0).sum():
        remarks.note(Message("newest_first", "The rows run from newest to oldest."))
        rows = rows[::-1].reset_index(drop=True)

    if style == TimeStyle.NUMBERED:
        wall, step, ends = _numbered(rows, options.stamp or hints.stamp, options, remarks)
    elif style == TimeStyle.CLOCK:
        wall, step, ends = _stamped(rows, header, hints, options, remarks)
    else:
        step, ends = rows["length"].to_numpy(np.int64), style == TimeStyle.END
        wall = (rows["day"] * DAY + rows["value"] // 60).to_numpy() - step * ends
        remarks.note(Message("ranges", "Each label states its own step."))
    _refuse_odd_steps(step)
    rows = rows.drop(columns=["style", "value", "length"])
    return rows.assign(wall=wall, step=step, ends=ends, numbered=style == TimeStyle.NUMBERED)


def _refuse_odd_steps(step: Ints) -> None:
    for minutes in np.unique(step):
        if minutes >= DAY - 60:
            raise Doubt(
                Message(
                    "daily_rows",
                    "the rows are {hours:g} hours apart, like daily totals. energia needs a value "
                    "for each hour or quarter.",
                    hours=minutes / 60,
                ),
                "step_minutes",
                (60, 15),
                "If these are scattered hours or quarters, give {option} 60 or {option} 15.",
            )
        if minutes > 60:
            raise Doubt(
                Message(
                    "step_too_long",
                    "the rows are {hours:g} hours apart, and energia needs steps of an hour or "
                    "less.",
                    hours=minutes / 60,
                ),
                "step_minutes",
                (60, 15),
                "If these are scattered hours or quarters, give {option} 60 or {option} 15.",
            )
        if minutes not in STEPS:
            raise Refusal(
                "bad_step", "a step of {minutes} minutes does not divide the hour.", minutes=minutes
            )


def _numbered(
    rows: pd.DataFrame, stamp: str | None, options: ReadOptions, remarks: Remarks
) -> tuple[Ints, Ints, bool]:
    """Hours 1 to 24 or 0 to 23, and likewise half hours and quarters."""
    number = rows["value"].to_numpy()
    top = int(np.quantile(number, 0.99, method="lower"))
    step = options.step_minutes or (60 if top <= 25 else 30 if top <= 50 else 15)
    _refuse_odd_steps(np.array([step]))
    if step == 30 and not options.step_minutes and number.max() not in (47, 48, 49, 50):
        raise Doubt(
            Message("which_numbered_step", "the steps of a day are numbered up to {top}.", top=top),
            "step_minutes",
            (15, 30),
            "Give their length: {option}.",
        )
    first = int(stamp == "end") if stamp else int(number.min() > 0)
    if number.min() < first:
        first = 1  # Hour 0 that ends a step is the last hour of the day before.
    beyond = number - first >= (DAY + 60) // step
    if beyond.any():
        line = rows["line"][beyond].iloc[0]
        raise Refusal(
            "no_such_step_number",
            "row {row}: a day has no step number {number}.",
            row=line,
            number=number[beyond][0],
        )
    remarks.note(
        Message(
            "numbered",
            "The steps of a day are numbered from {first}: number {first} starts at 00:00.",
            first=first,
        )
    )
    if first and not stamp and number.max() < DAY // step - 1:
        remarks.doubt(
            Message(
                "no_whole_day", "No day is whole. If hour 1 starts at 01:00, give --stamp start."
            ),
            "stamp",
            "start",
            "end",
        )
    wall = rows["day"].to_numpy() * DAY + (number - first) * step
    return wall, np.full(len(rows), step), bool(first)


def _stamped(
    rows: pd.DataFrame, header: str, hints: Hints, options: ReadOptions, remarks: Remarks
) -> tuple[Ints, Ints, bool]:
    seconds, day = rows["value"].to_numpy(), rows["day"].to_numpy()
    gaps = _gaps(day * DAY * 60 + seconds)
    if len(gaps) and np.median(gaps) < 45:
        raise Refusal(
            "step_too_short",
            "the rows are less than a minute apart. Average them to a minute or more.",
        )
    minute = (seconds + 30) // 60
    closing = (seconds // 60 % 15 == 14).mean() > 0.9
    if closing:
        minute = np.where(seconds // 60 % 15 == 14, seconds // 60 + 1, minute)
    elif ((minute % 15 == 0) | (minute == DAY - 1)).all():
        minute = minute + (minute == DAY - 1)  # 23:59 stands for 24:00.
    late_midnight = np.zeros(len(rows), dtype=bool)
    late_midnight[1:] = (minute[1:] == 0) & (day[1:] == day[:-1]) & (minute[:-1] >= 22 * 60)
    late_midnight[:-1] &= day[1:] != day[:-1]
    stamp = day * DAY + minute + late_midnight * DAY

    instant = stamp - np.nan_to_num(rows["offset"].to_numpy()).astype(np.int64)
    usual = options.step_minutes or _usual_step(instant, hints, closing=bool(closing))
    forward, backward = (np.full(len(rows), usual),) * 2
    if not options.step_minutes:
        forward, backward = _row_steps(instant, usual, remarks)
    first, last = stamp.argmin(), stamp.argmax()
    # Stamps in UTC may cover UTC's days or Poland's.
    bounds = [(stamp[first] % DAY, stamp[last] % DAY)]
    if (rows["offset"] == 0).all() or "UTC" in f"{header} {hints.zone} {options.tz}".upper():
        bounds.append((_polish_minute(instant[first]), _polish_minute(instant[last])))
    late_start = any(opens == backward[first] for opens, _ in bounds)
    # Start stamps that lack only their first row end one step before midnight.
    ends_like_starts = any(closes == DAY - forward[last] for _, closes in bounds)
    unlike_starts = len(rows) >= _FEW_ROWS and not ends_like_starts
    filled = rows["amount"].notna().to_numpy() if "amount" in rows else np.ones(len(rows), bool)
    opening = [closes for opens, closes in bounds if opens == 0]
    opens_blank = opening and not filled[first] and filled[stamp == stamp[first] + usual].any()

    header_says = Message("stamp_by_header", "the header says so")
    evidence: list[tuple[object, str | None, Message]] = [
        (options.stamp, options.stamp, Message("stamp_given", "as --stamp says")),
        (
            hints.stamp_column is not None,
            hints.stamp,
            Message("stamp_by_column", "as {column} shows", column=quote(hints.stamp_column)),
        ),
        (
            hints.stamp,
            hints.stamp,
            Message("stamp_by_source", "as in {source}", source=hints.origin),
        ),
        (closing, "end", Message("stamp_last_minute", "they name its last minute")),
        ((seconds == DAY * 60).any(), "end", Message("stamp_24", "midnight is 24:00")),
        (late_midnight.any(), "end", Message("stamp_late_midnight", "00:00 closes each date")),
        (words.says(words.START, header), "start", header_says),
        (words.says(words.END, header), "end", header_says),
        (
            opens_blank and filled[last] and (0 in opening or unlike_starts),
            "end",
            Message("stamp_opening_row", "a blank row at midnight opens the file"),
        ),
        (opening, "start", Message("stamp_first_midnight", "the first is at midnight")),
        (
            (backward[first], 0) in bounds,
            "end",
            Message(
                "stamp_last_midnight",
                "the first is one step after midnight and the last at midnight",
            ),
        ),
        (
            hints.usual_stamp,
            hints.usual_stamp,
            Message("stamp_usual", "as usual in {source}", source=hints.origin),
        ),
        (
            late_start and unlike_starts,
            "end",
            Message("stamp_late_start", "the first is one step after midnight"),
        ),
        (True, "start", Message("stamp_assumed", "nothing shows otherwise")),
    ]
    side, reason = next((side, why) for found, side, why in evidence if found)
    if reason.code == "stamp_assumed" and late_start:
        remarks.doubt(
            Message(
                "may_be_end_stamps",
                "The first stamp is one step after midnight, but the stamps were read as the start "
                "of each step. If they mark its end, give --stamp end.",
            ),
            "stamp",
            "start",
            "end",
        )
    if reason.code == "stamp_late_start" or (
        reason.code == "stamp_opening_row" and 0 not in opening
    ):
        remarks.doubt(
            Message(
                "may_be_start_stamps",
                "The first value is one step after midnight, so the stamps were read as the end of "
                "each step. If they mark its start, give --stamp start.",
            ),
            "stamp",
            "start",
            "end",
        )
    if side == "end":
        remarks.note(Message("end_stamps", "Stamps mark the end of each step ({why}).", why=reason))
    else:
        remarks.note(
            Message("start_stamps", "Stamps mark the start of each step ({why}).", why=reason)
        )
    return (stamp - backward, backward, True) if side == "end" else (stamp, forward, False)


def _polish_minute(utc: int) -> int:
    local = pd.Timestamp(int(utc) * 60, unit="s", tz="UTC").tz_convert("Europe/Warsaw")
    return local.hour * 60 + local.minute


def _gaps(times: Ints) -> Ints:
    """From each distinct time to the next."""
    gaps = np.diff(np.sort(times)).astype(np.int64)
    return gaps[gaps > 0]


def _usual_step(instant: Ints, hints: Hints, *, closing: bool) -> int:
    gaps = _gaps(instant)
    if not len(gaps):
        if hints.step_minutes:
            return hints.step_minutes
        raise Doubt(
            Message("one_stamp", "one stamp alone does not show the length of a step."),
            "step_minutes",
            (60, 30, 15),
            "Give {option}.",
        )
    lengths, counts = np.unique(gaps, return_counts=True)
    usual = int(lengths[counts.argmax()])
    if usual > 60 and not (gaps % 60).any():
        scattered = lengths[0] == 60 or (closing and bool((gaps % DAY).any()))
        return 60 if scattered else usual
    if lengths[0] == 15 and len(gaps) < _STEADY_RUN:
        return 15
    return usual


def _row_steps(instant: Ints, usual: int, remarks: Remarks) -> tuple[Ints, Ints]:
    """The step after and before each stamp. A steady run at another spacing changes the step."""
    gaps = pd.Series(_gaps(instant))
    if (gaps == usual).all():
        return (np.full(len(instant), usual),) * 2
    run = gaps.groupby((gaps != gaps.shift()).cumsum()).transform("size")
    steady = gaps.where((run >= _STEADY_RUN) & gaps.isin(STEPS))
    lengths = sorted({usual, *map(int, steady.dropna().unique())})
    if len(lengths) == 1:
        return (np.full(len(instant), usual),) * 2
    remarks.note(
        Message(
            "step_lengths", "The step changes within the file: {minutes} minutes.", minutes=lengths
        )
    )
    step = np.minimum(steady.ffill().bfill(), gaps.where(gaps.isin(lengths), usual + 60))
    between = np.asarray(step, dtype=np.int64)
    position = np.unique(instant, return_inverse=True)[1]
    return np.append(between, between[-1])[position], np.append(between[0], between)[position]
