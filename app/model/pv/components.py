"""The three components of irradiance, from those that the weather has."""

import numpy as np
import pandas as pd
import pvlib

from app.model.pv.weather import Weather

_LOW_SUN_DEG = 87  # Below it a small error in the horizontal beam is a huge one in DNI.


def completed(weather: Weather, zenith_deg: "pd.Series[float]") -> pd.DataFrame:
    """The weather's rows with GHI, DNI and DHI, so that GHI = DHI + DNI × cos(zenith).

    GHI alone is split by the diffuse fraction of Erbs, Klein and Duffie (1982).
    """
    rows, zenith = weather.rows, zenith_deg.to_numpy()
    ghi, dni, dhi = (rows[name].to_numpy() for name in ("ghi", "dni", "dhi"))
    height = np.cos(np.radians(zenith)).clip(min=0)
    if weather.components == ["ghi", "dni", "dhi"]:
        return rows
    if weather.components == ["dni", "dhi"]:
        return rows.assign(ghi=dhi + dni * height)
    day = weather.middles.day_of_year.to_numpy()
    if weather.components == ["ghi"]:
        dhi = pvlib.irradiance.erbs(ghi, zenith, day, max_zenith=_LOW_SUN_DEG)["dhi"]
    if "dni" not in weather.components:
        beam = (ghi - dhi).clip(min=0) * (zenith < _LOW_SUN_DEG)
        dni = np.minimum(beam / height.clip(min=0.01), pvlib.irradiance.get_extra_radiation(day))
    return rows.assign(dni=dni, dhi=(ghi - dni * height).clip(min=0))
