"""What meters do: count upwards, and put both autumn hours in one row."""

import numpy as np
import pandas as pd

from etl.errors import Doubt, InputError
from etl.messages import Message
from etl.reader import limits, words
from etl.reader.labels import DAY
from etl.reader.remarks import Remarks

_LONGEST_SPREAD = DAY
_LEAP = 100  # Times the usual large step.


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


def looks_cumulative(rows: pd.DataFrame, name: str, remarks: Remarks) -> bool:
    """Energy that only rises is a register if its header says so or it rises for over a day."""
    rows = rows[["day", "value", "amount"]].dropna().sort_values(["day", "value"], kind="stable")
    moves = np.diff(rows["amount"])
    rises, falls = (moves > 0).sum(), (moves < 0).sum()
    if words.says(words.CUMULATIVE, name):
        return bool(rises > 3 * falls)
    if rises < max(6, len(moves) / 5):
        return False
    if falls > rises / 50:
        if falls <= rows["day"].nunique() and rises > 5 * falls:
            remarks.warn(
                Message(
                    "may_be_daily_total",
                    "The values rise all day and then fall back. They were read as the energy of "
                    "each step: if they are a running total of the day, the result is far too "
                    "high.",
                )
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
            "Give --cumulative if they are a meter's readings, or --no-cumulative.",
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


def differences(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Readings at the end of each step to the energy of each step."""
    rows = rows.dropna(subset="amount").reset_index(drop=True)
    if len(rows) < 2:
        raise InputError("a meter's readings need at least two rows.")
    used = rows["amount"].diff().round(9)
    if (used < 0).any():
        raise InputError(
            f"row {rows['line'][used < 0].iloc[0]}: the meter's reading falls. If the meter was "
            "replaced, split the file there; if these are not readings, give --no-cumulative."
        )
    remarks.note(Message("readings", "Cumulative readings: each step gets the difference of two."))
    spanned = (rows["utc"] + rows["step"]).diff()
    rows = rows.assign(amount=used, parts=spanned // rows["step"])[spanned <= _LONGEST_SPREAD]
    parts = rows["parts"].astype(np.int64).to_numpy()
    _warn_of_leap(rows["amount"] / parts, rows["line"], remarks)
    if (parts > 1).any():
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


def _warn_of_leap(used: "pd.Series[float]", lines: "pd.Series[int]", remarks: Remarks) -> None:
    """A new meter may start above the old one's last reading."""
    leaps = used > _LEAP * used[used > 0].quantile(0.95, interpolation="lower")
    if leaps.any():
        remarks.warn(
            Message(
                "reading_leaps",
                "Row {row}: the reading leaps by {amount:,.0f} in one step, and this was counted "
                "as energy. If the meter was replaced, split the file there.",
                row=lines[leaps].iloc[0],
                amount=used[leaps].iloc[0],
            )
        )


def divide(rows: pd.DataFrame, parts: np.ndarray) -> pd.DataFrame:
    """Repeat each row `parts` times, one `step` after another."""
    limits.check_shape(int(parts.sum()))
    repeated = rows.loc[rows.index.repeat(parts)]
    later = repeated.groupby(level=0).cumcount().to_numpy() * repeated["step"].to_numpy()
    return repeated.assign(utc=repeated["utc"].to_numpy() + later).reset_index(drop=True)
