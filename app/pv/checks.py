"""Does the weather belong to this plant's sky? A wrong clock or place gives a wrong yield."""

from dataclasses import dataclass, field

import numpy as np
import pvlib

from app.pv.model import Floats
from app.pv.plant import Plant
from app.pv.weather import REQUIRED, Weather
from etl.errors import InputError

SHIFTS_MINUTES = range(-180, 181, 5)
TOLERATED_SHIFT_MINUTES = 20
MAX_SHARE_IN_THE_DARK = 0.05
MAX_DISTANCE_KM = 50
KM_PER_DEGREE = 111.2
SOLAR_CONSTANT_W_M2 = 1361
CLOCK_ADVICE = (
    "Check the weather's time zone (--tz), whether its stamps mark the start or the end of a step "
    "(--stamp), and the plant's latitude and longitude."
)


@dataclass
class Findings:
    """`sun_shift_minutes` is how far from mid-step the model is to place the sun."""

    sun_shift_minutes: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _Sky:
    """The weather's complete steps beside the sun's path, in a form that is cheap to shift."""

    def __init__(self, plant: Plant, weather: Weather) -> None:
        complete = weather.rows[REQUIRED].notna().all(axis=1).to_numpy()
        times, rows = weather.middles[complete], weather.rows[complete]
        self.ghi, self.dni, self.dhi = (rows[name].to_numpy() for name in ("ghi", "dni", "dhi"))
        day = times.day_of_year.to_numpy()
        equation_minutes = pvlib.solarposition.equation_of_time_spencer71(day)
        hour_angle_deg = pvlib.solarposition.hour_angle(times, plant.longitude, equation_minutes)
        self._hour_angle = np.radians(np.asarray(hour_angle_deg))
        declination = pvlib.solarposition.declination_spencer71(day)
        self._mean = np.sin(declination) * np.sin(np.radians(plant.latitude))
        self._swing = np.cos(declination) * np.cos(np.radians(plant.latitude))

    def cos_zenith(self, shift_minutes: float = 0) -> Floats:
        hour_angle = self._hour_angle + np.radians(shift_minutes / 4)
        return np.asarray(self._mean + self._swing * np.cos(hour_angle))

    def closure_error_w_m2(self, shift_minutes: float) -> float:
        """RMS of GHI − DHI − DNI·cos(zenith), which vanishes when the sun is in its true place."""
        beam = self.dni * self.cos_zenith(shift_minutes).clip(min=0)
        return float(np.sqrt(np.mean((self.ghi - self.dhi - beam) ** 2)))

    def best_shift_minutes(self) -> int:
        """The shift that closes the components clearly better than none does, else 0."""
        errors = [self.closure_error_w_m2(shift) for shift in SHIFTS_MINUTES]
        clear = min(errors) < 0.8 * self.closure_error_w_m2(0)
        return SHIFTS_MINUTES[np.argmin(errors)] if clear else 0


def check(plant: Plant, weather: Weather) -> Findings:
    sky = _Sky(plant, weather)
    _refuse_light_at_night(sky, weather)
    found = Findings(notes=list(weather.notes), warnings=[*plant.warnings(), *weather.warnings])
    shift = sky.best_shift_minutes()
    half_step = weather.step_minutes / 2
    if weather.from_pvgis and 0 < abs(shift) <= half_step:
        # PVGIS stamps HH:00 on a satellite image taken some minutes later, and older files do not
        # say how many. Mid-step would cost an east-facing plant in Warsaw 2.5% of its light.
        found.sun_shift_minutes = shift
        found.notes.append(
            f"PVGIS sampled the irradiance {half_step + shift:g} minutes into each step; "
            "the sun is placed there."
        )
    elif abs(shift) >= TOLERATED_SHIFT_MINUTES:
        found.warnings.append(
            f"The weather's sun runs about {abs(shift)} minutes {'early' if shift > 0 else 'late'} "
            f"for this place, so the power is wrong. {CLOCK_ADVICE}"
        )
    found.warnings += [
        *_another_place(plant, weather),
        *_odd_irradiance(sky, weather, shift),
        *_gaps(sky, weather),
    ]
    return found


def _refuse_light_at_night(sky: _Sky, weather: Weather) -> None:
    half_step = weather.step_minutes / 2
    dark = np.maximum(sky.cos_zenith(-half_step), sky.cos_zenith(half_step)) < 0
    # Twilight and a sensor's offset give a few W/m².
    stray = sky.ghi[dark & (sky.ghi > 20)].sum()
    if stray > MAX_SHARE_IN_THE_DARK * sky.ghi.sum():
        raise InputError(
            f"{weather.source} has {stray / sky.ghi.sum():.0%} of its sunlight while the sun is "
            f"down at the plant. {CLOCK_ADVICE}"
        )


def _another_place(plant: Plant, weather: Weather) -> list[str]:
    if weather.place is None:
        return []
    latitude, longitude = weather.place
    east_deg = (longitude - plant.longitude) * np.cos(np.radians(plant.latitude))
    distance_km = KM_PER_DEGREE * np.hypot(latitude - plant.latitude, east_deg)
    if distance_km <= MAX_DISTANCE_KM:
        return []
    return [
        f"The weather is for latitude {latitude:g}, longitude {longitude:g}, about "
        f"{distance_km:,.0f} km from the plant."
    ]


def _odd_irradiance(sky: _Sky, weather: Weather, shift_minutes: int) -> list[str]:
    found = []
    above_air_w_m2 = SOLAR_CONSTANT_W_M2 * sky.cos_zenith().max()
    # One overcast day may be very dim, but a fortnight has a bright hour.
    days = len(sky.ghi) * weather.step_minutes / 1440
    if above_air_w_m2 > 100 and sky.ghi.max() < (0.3 if days >= 14 else 0.01) * above_air_w_m2:
        found.append(
            f"GHI never exceeds {sky.ghi.max():g}, which is too dim for this place. "
            "Irradiance must be in W/m², not kW/m² or energy in a step."
        )
    if sky.closure_error_w_m2(shift_minutes) > 0.15 * np.sqrt(np.mean(sky.ghi**2)) + 1:
        found.append(
            "GHI is far from DHI + DNI × cos(zenith). Check that no columns are swapped, that DNI "
            "is normal to the sun's rays, not horizontal, and the plant's latitude."
        )
    return found


def _gaps(sky: _Sky, weather: Weather) -> list[str]:
    span = weather.starts[-1] - weather.starts[0]
    steps = round(span.total_seconds() / 60 / weather.step_minutes) + 1
    if steps <= len(sky.ghi):
        return []
    return [
        f"{steps - len(sky.ghi):,} of {steps:,} steps lack weather. "
        "They have no power and are left out of every total."
    ]
