"""Files of one import that cover the same time."""

import numpy as np
import pandas as pd

from etl.messages import Message
from etl.series import Reading


def warn_of_overlaps(readings: list[Reading]) -> list[Reading]:
    """Add a warning to each reading that replaces different values of an earlier one."""
    for position, later in enumerate(readings):
        for earlier in readings[:position]:
            old = {series.name: series.rows for series in earlier.series}
            for series in later.series:
                if series.name in old and len(at := _differing(old[series.name], series.rows)):
                    later.warnings.append(
                        Message(
                            "files_differ",
                            "{later} and {earlier} differ in {steps:,} steps of {series}, first at "
                            "{first} UTC. {later} is given later and wins.",
                            later=later.source,
                            earlier=earlier.source,
                            steps=len(at),
                            series=series.name,
                            first=f"{at[0]:%Y-%m-%d %H:%M}",
                        )
                    )
    return readings


def _differing(old: pd.DataFrame, new: pd.DataFrame) -> pd.Index:
    """Starts of the steps whose means differ, at the longer of the two steps."""
    step = f"{max(old['step_minutes'].max(), new['step_minutes'].max())}min"
    before, after = (
        rows["value"].groupby(pd.DatetimeIndex(rows.index).floor(step)).mean().dropna()
        for rows in (old, new)
    )
    before, after = before.align(after, join="inner")
    return before.index[~np.isclose(before, after, rtol=1e-9, atol=1e-12)]
