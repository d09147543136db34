"""What meters do: count upwards, and put both autumn hours in one row."""

import numpy as np
import pandas as pd

from etl.errors import Doubt, Refusal
from etl.messages import Message
from etl.reader import limits, words
from etl.reader.grid import Floats, Hints
from etl.reader.labels import DAY
from etl.reader.remarks import Remarks

_LONGEST_SPREAD = DAY
_SHORTEST_NIGHT = 6 * 60
_LEAP = 100  # Times the usual large step.
_LONGEST_DROPOUT = 12  # Readings.
_NOT_CUMULATIVE = Message("option", '"cumulative" set to false', name="no_cumulative")


def split_double_rows(
    rows: pd.DataFrame, completeness: list[str], remarks: Remarks
) -> pd.DataFrame:
    """A row that is 200% complete holds both passes of the repeated hour."""
    percent = [cell.replace(",", ".").split(".")[0].strip(" %") for cell in completeness]
    short = np.array([text.isdecimal() and len(text) < 3 for text in percent])
    if short.any() and "100" in percent:
        remarks.warn(
            Message(
                "incomplete_rows",
                "Rows under 100% complete: {rows}, the first being row {row}. They were read as "
                "written, and may be too low.",
                rows=short.sum(),
                row=rows["line"][short].iloc[0],
            )
        )
    double = np.array([text == "200" for text in percent])
    if not double.any():
        return rows
    remarks.note(
        Message(
            "double_row",
            "Row {row} is 200% complete: it is split in two.",
            row=rows["line"][double].iloc[0],
        )
    )
    halved = rows.assign(amount=rows["amount"] / (1 + double))
    return halved.loc[halved.index.repeat(1 + double)].reset_index(drop=True)


def runs_one_way(values: Floats) -> bool:
    """Whether the values behave like a counter, in a file of either order."""
    moves = np.diff(values[np.isfinite(values)])
    fewer, more = sorted(((moves > 0).sum(), (moves < 0).sum()))
    return bool(more >= 4 * fewer)


def counts(counter: Floats, flow: Floats) -> bool:
    """Whether a counter moves with a flow, be that stamped at the start or the end of its step."""
    if len(counter) != len(flow):
        return False
    moves = pd.Series(counter).diff()
    moves = (moves if (moves > 0).sum() >= (moves < 0).sum() else -moves).clip(lower=0)
    return any(_move_together(moves.shift(lag), flow) for lag in (0, -1))


def _move_together(moves: "pd.Series[float]", flow: Floats) -> bool:
    """Sums over several rows hide a counter's coarse last digit."""
    both = pd.DataFrame({"moves": moves, "flow": flow}).dropna()
    sums = both.rolling(max(1, min(12, len(both) // 8))).sum().dropna()
    if len(sums) < 2 or not (sums.std() > 1e-9 * sums.abs().max()).all():
        return bool(len(sums)) and bool(np.allclose(sums["moves"], sums["flow"]))
    return bool(sums["moves"].corr(sums["flow"]) > 0.8)


def side_by_register(labels: pd.DataFrame, readings: Floats) -> str | None:
    """`end` if each value is the rise up to its row's reading, `start` if the rise after it."""
    rows = labels.assign(reading=readings).sort_values(["day", "value"], kind="stable")
    if rows["reading"].iloc[0] == rows["amount"].iloc[0] != 0:
        return None  # A sum made from the values, which no meter has read.
    rise = rows["reading"].diff()
    misfit = {}
    for side, amount in (("end", rows["amount"]), ("start", rows["amount"].shift())):
        known = (rise >= 0) & amount.notna()
        if known.sum() < 3 or not rise[known].sum() or not amount[known].sum():
            return None
        shares = rise[known] / rise[known].sum() - amount[known] / amount[known].sum()
        misfit[side] = shares.abs().sum()
    best, other = sorted(misfit, key=lambda side: misfit[side])
    return best if misfit[best] < 0.1 and misfit[best] < misfit[other] / 3 - 1e-9 else None


def looks_cumulative(rows: pd.DataFrame, name: str, hints: Hints, remarks: Remarks) -> bool:
    """Energy that only rises is a register if its header says so or it rises for over a day."""
    rows = rows[["day", "value", "amount"]].dropna().sort_values(["day", "value"], kind="stable")
    moves = np.diff(rows["amount"])
    rises, falls = (moves > 0).sum(), (moves < 0).sum()
    if words.says(words.CUMULATIVE, name) or hints.state_changes:
        return bool(rises > 3 * falls)
    if rises < max(6, len(moves) / 5):
        return False
    uneven = not np.allclose(moves[moves > 0], moves.max())
    restarts = falls <= rows["day"].nunique() and rises > 5 * falls
    if not falls and uneven and words.says(words.RUNNING, name):
        return True
    if falls > rises / 50:
        if restarts and uneven and (rows["day"].nunique() > 1 or words.says(words.RUNNING, name)):
            remarks.doubt(
                Message(
                    "taken_as_daily_counter",
                    "The values rise and then fall back, so they were read as a running total that "
                    "restarts. If they are not, give --no-cumulative.",
                ),
                "cumulative",
                "true",
                "false",
            )
            return True
        if restarts:
            remarks.doubt(
                Message(
                    "may_be_daily_counter",
                    "The values rise all day and then fall back. They were read as the energy of "
                    "each step. If they are a running total of the day, give --cumulative.",
                ),
                "cumulative",
                "true",
                "false",
            )
        return False
    if rows["day"].nunique() < 2 or len(rows) < 25:
        remarks.doubt(
            Message(
                "may_be_readings",
                "The values only rise. If they are a meter's readings, give --cumulative.",
            ),
            "cumulative",
            "true",
            "false",
        )
        return False
    if np.allclose(moves, moves[0]):
        raise Doubt(
            Message("even_rise", "the values rise by the same amount in every step."),
            "cumulative",
            ("true", "false"),
            "Give {option} if they are a meter's readings, or {off}.",
            off=_NOT_CUMULATIVE,
        )
    remarks.doubt(
        Message(
            "taken_as_readings",
            "The values only rise, so they were read as a meter's readings. "
            "If they are not, give --no-cumulative.",
        ),
        "cumulative",
        "true",
        "false",
    )
    return True


def differences(
    rows: pd.DataFrame, readings: Floats, remarks: Remarks, *, solar: bool = False
) -> pd.DataFrame:
    """Readings at the end of each step to the energy of each step."""
    rows = increments(rows, readings, remarks)
    spanned = (rows["utc"] + rows["step"]).diff()
    warn_of_long_gaps(rows[spanned > _LONGEST_SPREAD], remarks)
    if solar:  # The little that an inverter shows on waking is of the morning, not of the night.
        usual = rows["amount"][spanned == rows["step"]].max()
        spanned = spanned.mask(
            spanned.between(_SHORTEST_NIGHT, DAY) & (rows["amount"] <= usual), rows["step"]
        )
    rows = rows.assign(parts=spanned // rows["step"])[spanned <= _LONGEST_SPREAD]
    parts = rows["parts"].astype(np.int64).to_numpy()
    if ((parts > 1) & (rows["amount"] > 0)).any():
        remarks.warn(
            Message(
                "readings_spread",
                "Where readings are missing, the energy between two is spread evenly.",
            )
        )
    return divide(
        rows.assign(utc=rows["utc"] - (parts - 1) * rows["step"], amount=rows["amount"] / parts),
        parts,
    )


def increments(rows: pd.DataFrame, readings: Floats, remarks: Remarks) -> pd.DataFrame:
    """The rows with a reading, in order of time. `amount` is the rise since the row before.

    `readings` has a column for each register, and each of `rows` its `position` in them.
    """
    rows = rows.reset_index(drop=True)
    registers = pd.DataFrame(readings[rows["position"]])
    rises = [_rises(registers[n].dropna(), rows["line"], remarks) for n in registers]
    used = pd.concat(rises, axis=1).sort_index().sum(axis=1, min_count=1)
    if len(used) < 2:
        raise Refusal("one_reading", "a meter's readings need at least two rows.")
    remarks.note(Message("readings", "Cumulative readings: each step gets the difference of two."))
    return rows.loc[used.index].assign(amount=used).reset_index(drop=True)


def warn_of_long_gaps(rows: pd.DataFrame, remarks: Remarks) -> None:
    if len(rows):
        remarks.warn(
            Message(
                "readings_far_apart",
                "Readings that come over a day after the one before: {rows:,}, the first in row "
                "{row}. The rise up to them, {amount:,.1f} in all, is left out.",
                rows=len(rows),
                row=rows["line"].iloc[0],
                amount=rows["amount"].sum(),
            )
        )


def _rises(
    readings: "pd.Series[float]", lines: "pd.Series[int]", remarks: Remarks
) -> "pd.Series[float]":
    """From each reading of one register to the next; NaN where a new meter hides that."""
    moves = readings.diff()
    usual = moves[moves > 0].quantile(0.95, interpolation="lower")
    if (moves < 0).sum() > max(1, (moves > 0).sum() / 3):
        raise Doubt(
            Message(
                "readings_fall",
                "row {row}: the meter's reading falls, as it often does in this file.",
                row=lines[moves.index[moves < 0][0]],
            ),
            "cumulative",
            ["false"],
            "If these are not readings, give {off}.",
            off=_NOT_CUMULATIVE,
        )
    readings = _without_dropouts(readings, moves, lines, remarks)
    used = readings.diff().round(9)
    leaps = used > _LEAP * usual
    # A counter that is zero at its restart has not shown the step before it.
    restarts = (used < 0) & (readings <= 2 * used[~leaps].max())
    hidden = restarts & (readings == 0) & (used.shift() > 0) & (used.shift(-1) > 0)
    replaced = leaps | ((used < 0) & ~restarts)
    if restarts.any():
        remarks.note(
            Message(
                "counter_restarts",
                "Restarts of the counter from zero: {count:,}, the first in row {row}.",
                count=restarts.sum(),
                row=lines[used.index[restarts][0]],
            )
        )
    if replaced.any():
        first = used.index[replaced][0]
        remarks.warn(
            Message(
                "meter_replaced",
                "Row {row}: the reading jumps by {amount:,.0f}, as when a meter is replaced. The "
                "readings were joined there, and steps left without a value: {rows:,}.",
                row=lines[first],
                amount=used[first],
                rows=replaced.sum(),
            )
        )
    return used.mask(restarts, readings).mask(replaced | hidden)


def _without_dropouts(
    readings: "pd.Series[float]",
    moves: "pd.Series[float]",
    lines: "pd.Series[int]",
    remarks: Remarks,
) -> "pd.Series[float]":
    """A logger that loses its meter may write zero, and then carries on where it was."""
    values, typical = readings.to_numpy(), moves[moves > 0].quantile(0.5, interpolation="lower")
    dropped = np.zeros(len(values), dtype=bool)
    for at in np.flatnonzero(moves < 0):
        back = np.flatnonzero(values[at : at + _LONGEST_DROPOUT + 1] >= values[at - 1])
        if len(back) and values[at - 1] > 4 * _LONGEST_DROPOUT * typical:
            dropped[at : at + back[0]] = True
    if dropped.any():
        remarks.warn(
            Message(
                "readings_dip",
                "Readings left out because they dip and come back: {rows:,}, the first in row "
                "{row}.",
                rows=dropped.sum(),
                row=lines[readings.index[dropped][0]],
            )
        )
    return readings[~dropped]


def divide(rows: pd.DataFrame, parts: np.ndarray) -> pd.DataFrame:
    """Repeat each row `parts` times, one `step` after another."""
    limits.check_shape(int(parts.sum()))
    repeated = rows.loc[rows.index.repeat(parts)]
    later = repeated.groupby(level=0).cumcount().to_numpy() * repeated["step"].to_numpy()
    return repeated.assign(utc=repeated["utc"].to_numpy() + later).reset_index(drop=True)
