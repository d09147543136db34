"""A reply whose clock is not documented, compared with the stored prices of PSE."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import psycopg

from etl.feeds import stored
from etl.feeds.http import FeedError
from etl.series import Reading, Series

_REFERENCES = ("rce", "fixing_ii")
_SHIFTS_H = (0, -1, 1, -2, 2)
_LEAST_HOURS = 18
# Over each four days of 2024, Fixing I against Fixing II gave a ratio of at most 0.83.
_CLEARLY_BETTER = 0.9


def fitting(connection: psycopg.Connection[Any], readings: Sequence[Reading]) -> Reading:
    """Of several readings of one reply, the one that rises and falls in the same hours as PSE."""
    misfits = [_misfit(connection, reading.series[0]) for reading in readings]
    if all(misfit is None for misfit in misfits):
        raise FeedError(
            "its stamps may be UTC or Polish time, and no prices of PSE are stored for these days "
            'to show which. Nothing was stored. Run "energia prices fetch --source pse" first.'
        )
    for reading, misfit in zip(readings, misfits, strict=True):
        if misfit is not None and misfit[0] < _CLEARLY_BETTER * misfit.drop(0).min():
            return reading
    raise FeedError(
        "its prices do not clearly follow the stored prices of PSE, either in UTC or in Polish "
        "time. Nothing was stored."
    )


def _misfit(connection: psycopg.Connection[Any], series: Series) -> "pd.Series[float] | None":
    """For each shift, the mean difference between the two series' changes from hour to hour.

    Changes are compared because the market's series differ in level by tens of PLN.
    """
    values = series.rows["value"].dropna()
    new = values.groupby(pd.DatetimeIndex(values.index).floor("h")).mean()
    for name in _REFERENCES:
        old = stored.hourly_prices(connection, name, new.index[0], new.index[-1])
        if len(old) < _LEAST_HOURS:
            continue
        gaps = pd.DataFrame({h: new.shift(h, freq="h") - old for h in _SHIFTS_H})
        errors = gaps.asfreq("h").diff().dropna()
        if len(errors) >= _LEAST_HOURS:
            return errors.abs().mean()
    return None
