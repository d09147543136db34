"""Synthetic weather for the PV tests: a clear sky under seeded clouds."""

import tomllib

import numpy as np
import pandas as pd
import pvlib

from app.model.pv.plant import Plant
from app.model.pv.weather import Weather, weather_rows

PLANT_TOML = """
latitude = 52.2
longitude = 21.0
capacity_kwp = 100
tilt_deg = 35
azimuth_deg = 180
"""


def plant(**changes):
    return Plant(**tomllib.loads(PLANT_TOML) | changes)


def sky(first="2023-05-01", days=20, step_minutes=60, sampled_minutes=None, clouds=True):
    """Warsaw's weather by UTC start, sampled at mid-step unless `sampled_minutes` says when."""
    steps = days * 1440 // step_minutes
    starts = pd.date_range(first, periods=steps, freq=f"{step_minutes}min", tz="UTC")
    into_step = step_minutes / 2 if sampled_minutes is None else sampled_minutes
    sun = pvlib.solarposition.get_solarposition(starts + pd.Timedelta(minutes=into_step), 52.2, 21)
    height = np.cos(np.radians(sun["apparent_zenith"].to_numpy())).clip(min=0)
    clear = np.random.default_rng(1).uniform(0, 1, steps) ** 2 if clouds else 1
    dni, dhi = 900 * clear * height**0.4, (260 - 150 * clear) * height
    return pd.DataFrame(
        {"GHI": dhi + dni * height, "DNI": dni, "DHI": dhi, "Tamb": 5 + 20 * height}, index=starts
    )


def weather(table, step_minutes=60):
    return Weather(weather_rows(table, step_minutes, "sky.csv"), step_minutes, "sky.csv")


def write_table(path, table):
    table.to_csv(path, index_label="time", date_format="%Y-%m-%dT%H:%M:%SZ", float_format="%.3f")
    return path


def typical_year_csv(latitude=52.2):
    """PVGIS's layout: months of different years, stamped HH:00 and sampled at HH:10."""
    years = {month: 2010 + month % 5 for month in range(1, 13)}
    lines = [
        f"Latitude (decimal degrees): {latitude:.3f}",
        "Longitude (decimal degrees): 21.000",
        "Elevation (m): 110.0",
        "Irradiance Time Offset (h): 0.1667",
        "month,year",
        *(f"{month},{year}" for month, year in years.items()),
        "time(UTC),T2m,RH,G(h),Gb(n),Gd(h),IR(h),WS10m,WD10m,SP",
        *(
            f"{years[at.month]}{at:%m%d:%H%M},{air:.2f},80.0,{ghi:.1f},{dni:.1f},{dhi:.1f},"
            "300.0,2.5,180.0,100000.0"
            for at, ghi, dni, dhi, air in sky("2023-01-01", 365, sampled_minutes=10).itertuples()
        ),
        "",
        "T2m: 2-m air temperature (degree Celsius)",
    ]
    return "\r\n".join(lines).encode()
