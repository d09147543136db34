"""Steps without a value that are no gaps. A run fills a gap, which here would invent energy.

Rows have `utc` (minutes since 1970), `step`, `amount` and `line`.
"""

import numpy as np
import pandas as pd

from etl.errors import Refusal
from etl.messages import Message
from etl.reader import limits
from etl.reader.labels import DAY, TimeStyle
from etl.reader.remarks import Remarks, quote
from etl.reader.timeline import to_index
from etl.reader.zones import DEFAULT_ZONE

_LONGEST_NIGHT = 20 * 60  # An inverter sleeps this long on a dark December day.
_DIM = 0.1  # Of the peak of the surrounding fortnight.


def without_empty_quarters(labels: pd.DataFrame) -> pd.DataFrame:
    """An hourly price beside a quarterly one is blank in three rows of four."""
    inside = _inside_an_hour(labels)
    filled = labels["amount"].notna()
    hourly = ~(inside & filled).groupby(labels["day"]).transform("any")
    hourly &= filled.groupby(labels["day"]).transform("sum") > 1
    return labels[~(hourly & inside)].reset_index(drop=True)


def as_hourly_totals(labels: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Energy that is given only on the hour, between blank quarters, is that of the hour."""
    inside, filled = _inside_an_hour(labels), labels["amount"].notna()
    if filled.sum() < 4 or not inside.any() or (inside & filled).any():
        return labels
    remarks.warn(
        Message(
            "hourly_totals",
            "Only whole hours have a value, so each was read as the energy of an hour. Blank rows "
            "left out: {rows:,}.",
            rows=inside.sum(),
        )
    )
    return labels[~inside].reset_index(drop=True)


def _inside_an_hour(labels: pd.DataFrame) -> "pd.Series[bool]":
    return (labels["value"] % 3600 != 0) & (labels["style"] == TimeStyle.CLOCK)


def refuse_daily_totals(rows: pd.DataFrame, remarks: Remarks) -> None:
    def once_a_day(values: pd.DataFrame) -> bool:
        return bool((np.diff(values["utc"]) >= DAY - 60).all())

    filled, busy = rows[rows["amount"].notna()], rows[rows["amount"].fillna(0) != 0]
    if len(filled) and len(rows) >= 23 and once_a_day(filled):
        raise Refusal(
            "daily_totals",
            "only one step of each day has a value, so these are daily totals. energia needs a "
            "value for each hour or quarter: ask for the hourly export.",
        )
    if (
        len(busy) > 1
        and len(filled) < 100 * len(busy)
        and (np.diff(busy["utc"]) <= DAY + 60).all()
        and once_a_day(busy)
    ):
        remarks.warn(
            Message(
                "may_be_daily_totals",
                "Only one step of each day is above zero. If these are daily totals, they say "
                "nothing of the hours: ask for the hourly export.",
            )
        )


def zero_at_night(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """An inverter logs nothing in the dark. An outage by day, or of whole days, stays a gap."""
    every = _every_step(rows)
    dark = _in_the_dark(every)
    if not dark.any():
        return rows
    remarks.note(
        Message(
            "zero_at_night",
            "Steps without a value at night were set to zero: {steps:,}.",
            steps=dark.sum(),
        )
    )
    return every.assign(amount=every["amount"].mask(dark, 0))


def dark_edges(rows: pd.DataFrame) -> pd.DataFrame | None:
    """Zeros for the night before the first row and after the last, in a log of daytime only."""
    if not _in_the_dark(_every_step(rows)).any():
        return None
    first, last = to_index(rows["utc"].iloc[[0, -1]]).tz_convert(DEFAULT_ZONE)
    opens, closes = (
        int(t.normalize().timestamp() // 60) for t in (first, last + pd.DateOffset(days=1))
    )
    ends = rows.iloc[[0, -1]].assign(utc=[opens, closes - rows["step"].iloc[-1]], amount=np.nan)
    days = pd.concat([rows, ends]).drop_duplicates("utc").sort_values("utc", ignore_index=True)
    every = _every_step(days)
    edges = every[_in_the_dark(every) & ~every["utc"].between(*rows["utc"].iloc[[0, -1]])]
    zeros = {"step_minutes": edges["step"].to_numpy(), "value": 0.0}
    return pd.DataFrame(zeros, to_index(edges["utc"])) if len(edges) else None


def _in_the_dark(every: pd.DataFrame) -> "pd.Series[bool]":
    """Blank steps in a gap over one night, at a time when the days around give next to nothing."""
    blank, output = every["amount"].isna(), every["amount"].fillna(0).clip(lower=0)
    if not blank.any() or not output.any():
        return blank & False
    angle = (every["utc"] + every["step"] / 2) % DAY / DAY * 2 * np.pi
    noon = np.arctan2((output * np.sin(angle)).sum(), (output * np.cos(angle)).sum())
    near_midnight = np.cos(angle - noon) < np.cos(np.pi * 9 / 12)
    gap = (blank != blank.shift()).cumsum()
    overnight = near_midnight.groupby(gap).transform("any")
    overnight &= every["step"].groupby(gap).transform("sum") <= _LONGEST_NIGHT

    day, minute = every["utc"] // DAY, every["utc"] % DAY
    by_day = output.groupby([day, minute]).max().unstack()
    around = by_day.rolling(15, center=True, min_periods=1)
    dim = around.median().le(_DIM * around.max().max(axis=1), axis=0).to_numpy()
    place = by_day.index.get_indexer(pd.Index(day)), by_day.columns.get_indexer(pd.Index(minute))
    return pd.Series(blank & overnight & dim[place], dtype=bool)


def of_one_zone(
    rows: pd.DataFrame, name: str, remarks: Remarks, *, asked_for: bool
) -> pd.DataFrame:
    """A tariff zone has no energy in the hours of the others."""
    every = _every_step(rows)
    if not asked_for and len(_hours_never_filled(every)) >= 2:
        raise Refusal(
            "one_zone_only",
            "{name} is one tariff zone, with no values in the hours of the others. Export the "
            "file again with all zones.",
            name=quote(name),
        )
    if not asked_for:
        return rows
    remarks.warn(
        Message(
            "one_zone",
            "{column} is one tariff zone, which may not be the whole load. Its steps without a "
            "value were set to zero: {steps:,}.",
            column=quote(name),
            steps=every["amount"].isna().sum(),
        )
    )
    return every.fillna({"amount": 0})


def warn_of_daily_gaps(rows: pd.DataFrame, remarks: Remarks) -> None:
    days = rows["utc"][rows["amount"].notna()] // DAY
    if (
        days.nunique() > 2
        and len(days) > 5 * days.nunique()
        and len(hours := _hours_never_filled(rows)) >= 2
    ):
        remarks.warn(
            Message(
                "daily_gaps",
                "No day has a value in the hours from {hours}. If the file holds one tariff zone, "
                "export it again with all zones.",
                hours=[f"{hour}:00" for hour in hours],
            )
        )


def _hours_never_filled(rows: pd.DataFrame) -> list[int]:
    """The hours of the day that the period includes and that have no value."""
    times = to_index(rows["utc"]).tz_convert(DEFAULT_ZONE)
    covered = pd.date_range(times[0], min(times[-1], times[0] + pd.Timedelta(days=2)), freq="h")
    return sorted(set(covered.hour) - set(times[rows["amount"].notna().to_numpy()].hour))


def _every_step(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, with a blank one for each that is absent."""
    absent = (rows["utc"].shift(-1) - rows["utc"]) // rows["step"] - 1
    count = 1 + absent.fillna(0).clip(lower=0).astype(np.int64)
    limits.check_shape(int(count.sum()))
    every = rows.loc[rows.index.repeat(count)]
    later = every.groupby(level=0).cumcount().to_numpy()
    return every.assign(
        utc=every["utc"].to_numpy() + later * every["step"].to_numpy(),
        amount=np.where(later, np.nan, every["amount"]),
    ).reset_index(drop=True)
