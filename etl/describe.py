"""A reading in figures: what `energia inspect --json` prints."""

from typing import Any

import numpy as np
import pandas as pd

from etl import messages
from etl.options import Kind
from etl.series import Reading, Series


def describe(reading: Reading) -> dict[str, Any]:
    """The period and counts at the top are those of the main series."""
    return {
        "file": reading.source,
        "kind": str(reading.kind),
        "sha256": reading.sha256,
        **_coverage(reading.series[0].rows),
        "series": [
            {"name": series.name, **_figures(reading.kind, series), **_coverage(series.rows)}
            for series in reading.series
        ],
        "notes": list(reading.notes),
        **messages.reply(reading.warnings),
        "eur_pln": reading.eur_pln,
    }


def _coverage(rows: pd.DataFrame) -> dict[str, Any]:
    """`steps` counts the whole period; `missing_steps` those of them that are blank or absent."""
    step = rows["step_minutes"].to_numpy()
    start = rows.index.to_numpy(dtype="datetime64[m]").astype(np.int64)
    absent = -((start[:-1] + step[:-1] - start[1:]) // step[:-1])
    blank = rows["value"].isna().to_numpy()
    gaps = np.concatenate([start[blank], (start + step)[:-1][absent > 0]])
    return {
        "step_minutes": int(step.min()),
        "first_start_utc": _iso(start[0]),
        "last_end_utc": _iso(start[-1] + step[-1]),
        "steps": len(rows) + int(absent.sum()),
        "missing_steps": int(absent.sum() + blank.sum()),
        "first_missing_utc": _iso(gaps.min()) if len(gaps) else None,
    }


def _iso(minutes: int) -> str:
    return f"{np.datetime64(int(minutes), 'm')}:00Z"


def _figures(kind: Kind, series: Series) -> dict[str, Any]:
    """Over the values present. Generation is for each MW installed; the mean is over time."""
    rows = series.rows.dropna()
    value, hours = rows["value"], rows["step_minutes"] / 60
    if kind == Kind.PRICES:
        return {
            "mean_pln_mwh": float((value * hours).sum() / hours.sum()),
            "min_pln_mwh": float(value.min()),
            "max_pln_mwh": float(value.max()),
        }
    figures = {"energy_mwh": float((value * hours).sum()), "peak_mw": float(value.max())}
    plant = {"capacity_mw": series.capacity_mw, "is_capacity_assumed": series.is_capacity_assumed}
    return {**figures, **(plant if kind == Kind.GENERATION else {})}
