"""From weather to AC power, with pvlib: transposition, cell temperature, PVWatts."""

from dataclasses import dataclass

import numpy as np
import pvlib
from numpy.typing import NDArray

from app.model.pv.components import completed
from app.model.pv.plant import Plant
from app.model.pv.weather import Weather

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Conditions:
    """What the modules meet in each step. `poa_w_m2` has a row for each plane of the plant."""

    poa_w_m2: Floats
    temp_air_c: Floats
    wind_m_s: Floats

    def where(self, steps: NDArray[np.bool_]) -> "Conditions":
        return Conditions(self.poa_w_m2[:, steps], self.temp_air_c[steps], self.wind_m_s[steps])


def conditions(plant: Plant, weather: Weather, sun_shift_minutes: float = 0) -> Conditions:
    """Transpose to the modules' planes under an isotropic sky, with the sun at mid-step."""
    times = weather.middles + np.timedelta64(round(sun_shift_minutes * 60), "s")
    sun = pvlib.solarposition.get_solarposition(
        times, plant.latitude, plant.longitude, plant.altitude_m
    )
    rows = completed(weather, sun["apparent_zenith"])
    planes = [
        pvlib.irradiance.get_total_irradiance(
            plant.tilt_deg,
            azimuth_deg,
            sun["apparent_zenith"].to_numpy(),
            sun["azimuth"].to_numpy(),
            dni=rows["dni"].to_numpy(),
            ghi=rows["ghi"].to_numpy(),
            dhi=rows["dhi"].to_numpy(),
            albedo=plant.albedo,
            model="isotropic",
        )["poa_global"]
        for azimuth_deg in plant.azimuths_deg
    ]
    wind_m_s = rows["wind_speed"].fillna(plant.wind_speed_m_s)
    return Conditions(np.array(planes), rows["temp_air"].to_numpy(), wind_m_s.to_numpy())


def dc_kw(plant: Plant, met: Conditions) -> Floats:
    """PVWatts DC power at SAPM's cell temperature, after the system's losses."""
    cell_c = pvlib.temperature.sapm_cell(
        met.poa_w_m2, met.temp_air_c, met.wind_m_s, plant.sapm_a, plant.sapm_b, plant.sapm_delta_t
    )
    by_plane = pvlib.pvsystem.pvwatts_dc(met.poa_w_m2, cell_c, plant.capacity_kwp, plant.gamma_pdc)
    return np.asarray(by_plane.mean(axis=0).clip(min=0) * (1 - plant.system_loss_pct / 100))


def ac_kw(plant: Plant, met: Conditions) -> Floats:
    """Power behind the PVWatts inverter, which the planes share. NaN where the weather is blank."""
    inverter_kw = pvlib.inverter.pvwatts(
        dc_kw(plant, met), plant.inverter_limit_kw, plant.eta_inv_nom
    )
    return np.asarray(inverter_kw * plant.loss_factor)
