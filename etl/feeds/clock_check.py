"""Prices whose clock is unknown, held against those already stored."""

from typing import Any

import pandas as pd
import psycopg

from etl.feeds import stored
from etl.feeds.http import FeedError
from etl.series import Series

_SHIFTS_H = (0, -1, 1, -2, 2)
_LEAST_HOURS = 18
_CLEARLY_BETTER = 0.6


def refuse_shifted(connection: psycopg.Connection[Any], series: Series) -> None:
    """The market's series differ in level by tens of PLN, but rise and fall in the same hours."""
    values = series.rows["value"].dropna()
    new = values.groupby(pd.DatetimeIndex(values.index).floor("h")).mean()
    for name, old in stored.hourly_market_prices(connection, new.index[0], new.index[-1]).items():
        errors = pd.DataFrame({h: new.shift(h, freq="h") - old for h in _SHIFTS_H}).dropna()
        misfit = (errors - errors.median()).abs().mean()
        if len(errors) >= _LEAST_HOURS and misfit.min() < _CLEARLY_BETTER * misfit[0] - 1e-9:
            raise FeedError(
                f"its prices match the stored {name} clearly better when moved by "
                f"{misfit.idxmin():+} h, so its clock is not the one assumed."
            )
