"""The yield of each year of weather, and the yields that lenders ask for: P50 and P90."""

from calendar import isleap
from statistics import NormalDist
from typing import Any

import pandas as pd

from etl.messages import Message

LEAST_YEARS = 3
TOLERATED_GAP_H = 24


def by_year(ac_kw: "pd.Series[float]", step_minutes: int, capacity_kwp: float) -> dict[str, Any]:
    """Whole calendar years in UTC, and the percentiles of a normal distribution fitted to them.

    P90 is the yield that one year exceeds nine times in ten.
    """
    energy_kwh = ac_kw.dropna() * step_minutes / 60
    totals = energy_kwh.groupby(pd.DatetimeIndex(energy_kwh.index).year).agg(["sum", "count"])
    years = [
        {"year": year, "energy_mwh": kwh / 1000, "yield_kwh_kwp": kwh / capacity_kwp}
        for year, kwh, steps in totals.itertuples()
        if steps * step_minutes / 60 >= (365 + isleap(year)) * 24 - TOLERATED_GAP_H
    ]
    facts: dict[str, Any] = {"years": years}
    yields = [year["yield_kwh_kwp"] for year in years]
    spread = NormalDist.from_samples(yields) if len(years) >= LEAST_YEARS else None
    for name, share in (("p50", 0.5), ("p90", 0.9)):
        value = spread.mean - NormalDist().inv_cdf(share) * spread.stdev if spread else None
        facts[f"yield_{name}_kwh_kwp"] = value
        facts[f"energy_{name}_mwh"] = None if value is None else value * capacity_kwp / 1000
    return facts


def verdict(facts: dict[str, Any]) -> Message | None:
    """What `by_year` found, where the weather has more than one whole year."""
    if len(facts["years"]) < 2:
        return None
    if facts["yield_p50_kwh_kwp"] is None:
        return Message(
            "pv_too_few_years",
            "P50 and P90 need at least {least} whole calendar years of weather.",
            least=LEAST_YEARS,
        )
    return Message(
        "pv_yield_percentiles",
        "The yield of a year is {p50:,.0f} kWh/kWp on average (P50), and above {p90:,.0f} kWh/kWp "
        "in nine years of ten (P90). This rests on {years} years and counts only the weather's "
        "variation, not the error of the weather data or of the model.",
        p50=facts["yield_p50_kwh_kwp"],
        p90=facts["yield_p90_kwh_kwp"],
        years=len(facts["years"]),
    )
