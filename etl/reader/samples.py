"""Values logged at uneven times, as by Home Assistant and many inverters, become quarter-hours."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from etl.errors import Refusal
from etl.messages import Message
from etl.reader import limits, meters
from etl.reader.grid import Floats, Hints, Ints
from etl.reader.labels import DAY, TimeStyle
from etl.reader.remarks import Remarks
from etl.reader.steps import STEPS

_STEP_S = 15 * 60
_DAY_S = DAY * 60


def are_uneven(labels: pd.DataFrame, hints: Hints) -> bool:
    """Whether the stamps keep to no steps. A few stray ones are damage, and refused later."""
    if len(labels) < 3 or (labels["style"] != TimeStyle.CLOCK).any():
        return False
    seconds = np.unique(labels["day"].to_numpy() * _DAY_S + labels["value"].to_numpy())
    if hints.state_changes:
        return bool((seconds % 300).any())
    if len(seconds) < 12:
        return False
    if np.median(np.diff(seconds)) < 45:
        return True
    minutes = (seconds + 30) // 60
    usual = int(pd.Series(np.diff(minutes)).mode()[0])
    if usual > 60:
        return False
    grids = {5, usual} & set(STEPS)
    strays = min(len(minutes) - np.bincount(minutes % grid).max() for grid in grids)
    return bool(strays > max(4, len(minutes) / 20))


def to_steps(
    labels: pd.DataFrame, readings: Floats | None, zone: tzinfo, hints: Hints, remarks: Remarks
) -> pd.DataFrame:
    """Power holds until the next sample; the energy between two `readings` is spread evenly."""
    if (np.diff(labels["day"] * _DAY_S + labels["value"]) < 0).mean() > 0.5:
        labels = labels[::-1]
    rows = labels.assign(second=_utc_seconds(labels, zone)).sort_values("second", kind="stable")
    remarks.note(
        Message(
            "uneven_samples",
            "The {rows:,} rows are logged at uneven times, and were averaged over quarter-hours.",
            rows=len(rows),
        )
    )
    if labels["offset"].isna().any():
        remarks.note(Message("zone_fixed", "Zone: {zone}.", zone=str(zone)))
    if readings is None:
        gaps = np.diff(rows["second"])
        # Home Assistant writes a state only when it changes; a silent logger has stopped.
        longest = _DAY_S if hints.state_changes else max(_STEP_S, 3 * np.median(gaps))
        held = np.append(np.where(gaps > longest, np.median(gaps), gaps), 0)
        rate = rows["amount"].to_numpy()
    else:
        rows = meters.increments(rows.drop_duplicates("second", keep="last"), readings, remarks)
        gaps = np.diff(rows["second"])
        meters.warn_of_long_gaps(rows[1:][gaps > _DAY_S], remarks)
        held = np.append(np.where(gaps > _DAY_S, 0, gaps), 0)
        rate = np.append(rows["amount"].to_numpy()[1:] / gaps, np.nan)

    start, held = rows["second"].to_numpy(), np.where(np.isnan(rate), 0, held)
    limits.check_shape(int(start[-1] - start[0]) // _STEP_S)
    edges = np.arange(start[0] // _STEP_S, -(-start[-1] // _STEP_S) + 1) * _STEP_S
    if len(edges) < 2:
        raise Refusal("no_time_covered", "the rows cover no time.")
    last = np.maximum(np.searchsorted(start, edges, side="right") - 1, 0)

    def in_each_step(per_second: Floats) -> Floats:
        before = np.append(0, np.cumsum(per_second * held))[last]
        since = per_second[last] * np.clip(edges - start[last], 0, held[last])
        return np.asarray(np.diff(before + since), dtype=np.float64)

    covered, total = in_each_step(np.ones(len(rate))), in_each_step(np.nan_to_num(rate))
    amount = total if readings is not None else total / np.maximum(covered, 1)
    steps = {"utc": edges[:-1] // 60, "step": 15, "line": rows["line"].to_numpy()[last[:-1]]}
    return pd.DataFrame({**steps, "amount": np.where(covered > 0, amount.round(9) + 0.0, np.nan)})


def _utc_seconds(labels: pd.DataFrame, zone: tzinfo) -> Ints:
    wall = labels["day"] * _DAY_S + labels["value"]
    clock_went_back = (wall.diff() < 0).groupby(labels["day"]).cummax()
    local = pd.DatetimeIndex(wall.to_numpy().astype("datetime64[s]")).tz_localize(
        zone, ambiguous=~clock_went_back.to_numpy(), nonexistent="shift_forward"
    )
    by_zone = local.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64)
    stated = wall - labels["offset"].astype(float) * 60
    return np.where(stated.isna(), by_zone, stated).astype(np.int64)
