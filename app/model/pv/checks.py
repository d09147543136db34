"""Does the weather belong to this plant's sky? A wrong clock or place gives a wrong yield."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pvlib

from app.model.pv.model import Floats
from app.model.pv.plant import Plant
from app.model.pv.weather import IRRADIANCES, Weather
from etl.errors import Refusal
from etl.messages import Message

SHIFTS_MINUTES = range(-180, 181, 5)
TOLERATED_SHIFT_MINUTES = 20
MAX_SHARE_IN_THE_DARK = 0.05
MAX_DISTANCE_KM = 50
KM_PER_DEGREE = 111.2
SOLAR_CONSTANT_W_M2 = 1361
# Clouds alone move the centre of the light by up to 28 minutes in 14 days, and 10 in a year.
LEAST_DAYS_FOR_CENTRE = 14
CLOUDY_SHIFT_MINUTES = 35
DAYS_FOR_EXACT_CENTRE = 180
CLOCK_ADVICE = Message(
    "weather_clock_advice",
    "Check the weather's time zone (--tz), whether its stamps mark the start or the end of a step "
    "(--stamp), and the plant's latitude and longitude.",
)


@dataclass
class Findings:
    """`weather` is to be modelled, with the sun `sun_shift_minutes` from mid-step."""

    weather: Weather
    sun_shift_minutes: float = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _Sky:
    """The weather's complete steps beside the sun's path, in a form that is cheap to shift."""

    def __init__(self, plant: Plant, weather: Weather) -> None:
        complete = weather.rows[[*weather.components, "temp_air"]].notna().all(axis=1).to_numpy()
        times, rows = weather.middles[complete], weather.rows[complete]
        self.ghi, self.dni, self.dhi = (rows[name].to_numpy() for name in IRRADIANCES)
        self.days = len(rows) * weather.step_minutes / 1440
        self.has_components = weather.components == IRRADIANCES
        day = times.day_of_year.to_numpy()
        equation_minutes = pvlib.solarposition.equation_of_time_spencer71(day)
        hour_angle_deg = pvlib.solarposition.hour_angle(times, plant.longitude, equation_minutes)
        self._hour_angle = np.radians(np.asarray(hour_angle_deg))
        declination = pvlib.solarposition.declination_spencer71(day)
        self._mean = np.sin(declination) * np.sin(np.radians(plant.latitude))
        self._swing = np.cos(declination) * np.cos(np.radians(plant.latitude))
        if "ghi" not in weather.components:  # A stand-in that does not depend on the clock.
            self.ghi = self.dhi + self.dni / 2

    def cos_zenith(self, shift_minutes: float = 0) -> Floats:
        hour_angle = self._hour_angle + np.radians(shift_minutes / 4)
        return np.asarray(self._mean + self._swing * np.cos(hour_angle))

    def closure_error_w_m2(self, shift_minutes: float) -> float:
        """RMS of GHI − DHI − DNI·cos(zenith), which vanishes when the sun is in its true place."""
        beam = self.dni * self.cos_zenith(shift_minutes).clip(min=0)
        return float(np.sqrt(np.mean((self.ghi - self.dhi - beam) ** 2)))

    def best_shift_minutes(self) -> int:
        """How far the weather's sun is from the true one, where that is clear; otherwise 0."""
        if self.has_components:
            errors = [self.closure_error_w_m2(shift) for shift in SHIFTS_MINUTES]
            clear = min(errors) < 0.8 * self.closure_error_w_m2(0)
            return SHIFTS_MINUTES[np.argmin(errors)] if clear else 0
        if self.days < LEAST_DAYS_FOR_CENTRE or not self.ghi.any():
            return 0
        # The light is centred where that of a cloudless sky is, in the same steps.
        turn, cloudless = np.exp(1j * self._hour_angle), self.cos_zenith().clip(min=0)
        centre = np.sum(self.ghi * turn) * np.conj(np.sum(cloudless * turn))
        shift = -5 * round(4 * float(np.angle(centre, deg=True)) / 5)
        is_exact = self.days >= DAYS_FOR_EXACT_CENTRE
        return (
            shift
            if abs(shift) >= (TOLERATED_SHIFT_MINUTES if is_exact else CLOUDY_SHIFT_MINUTES)
            else 0
        )


def check(plant: Plant, weather: Weather) -> Findings:
    sky = _Sky(plant, weather)
    shift = sky.best_shift_minutes()
    is_a_step_late = weather.step_minutes == 60 and abs(shift + 60) <= 60 - CLOUDY_SHIFT_MINUTES
    if is_a_step_late and weather.is_stamp_assumed and not sky.has_components:
        return check(plant, _an_hour_earlier(weather))
    _refuse_light_at_night(sky, weather)
    found = Findings(weather, 0, list(weather.notes), [*plant.warnings(), *weather.warnings])
    half_step = weather.step_minutes / 2
    if weather.sampled_minutes is not None:
        found.sun_shift_minutes = weather.sampled_minutes - half_step
    elif weather.from_pvgis and 0 < abs(shift) <= half_step:
        # PVGIS stamps HH:00 on a satellite image taken some minutes later, and older files do not
        # say how many. Mid-step would cost an east-facing plant in Warsaw 2.5% of its light.
        found.sun_shift_minutes = shift
    if found.sun_shift_minutes:
        found.notes.append(
            Message(
                "weather_sampled",
                "The source sampled the irradiance {minutes:.0f} minutes into each step; the sun "
                "is placed there.",
                minutes=half_step + found.sun_shift_minutes,
            )
        )
    found.notes += _derived_components(sky, weather)
    if weather.rows["wind_speed"].isna().all():
        found.notes.append(
            Message(
                "weather_without_wind",
                "The weather has no wind speed, so wind_speed_m_s = {speed:g} is used.",
                speed=plant.wind_speed_m_s,
            )
        )
    found.warnings += [
        *(_wrong_clock(shift - found.sun_shift_minutes) if shift else []),
        *_another_place(plant, weather),
        *_odd_irradiance(sky, shift),
        *_gaps(sky, weather),
    ]
    return found


def _an_hour_earlier(weather: Weather) -> Weather:
    """Reanalyses give the mean of the hour before each stamp, and their tables seldom say so."""
    warning = Message(
        "weather_moved_an_hour",
        "The weather's light comes an hour after the sun, so each stamp was taken as the end of "
        "its hour. Give --stamp end to confirm this, or --stamp start to keep the file's times.",
    )
    rows = weather.rows.set_axis(weather.starts - pd.Timedelta(hours=1))
    return replace(
        weather, rows=rows, is_stamp_assumed=False, warnings=[*weather.warnings, warning]
    )


def _derived_components(sky: _Sky, weather: Weather) -> list[Message]:
    found = []
    if weather.components == ["ghi"]:
        found.append(
            Message(
                "weather_decomposed",
                "The weather has only global irradiance. The Erbs model splits it into direct and "
                "diffuse light.",
            )
        )
    if not sky.has_components and sky.days < LEAST_DAYS_FOR_CENTRE:
        found.append(
            Message(
                "weather_clock_unchecked",
                "With under {days} days of such weather, an error of an hour in its clock does "
                "not show.",
                days=LEAST_DAYS_FOR_CENTRE,
            )
        )
    return found


def _wrong_clock(shift_minutes: float) -> list[Message]:
    if abs(shift_minutes) < TOLERATED_SHIFT_MINUTES:
        return []
    values = {"minutes": abs(shift_minutes), "advice": CLOCK_ADVICE}
    return [
        Message(
            "weather_sun_early",
            "The weather's sun runs about {minutes:.0f} minutes early for this place, so the "
            "power is wrong. {advice}",
            **values,
        )
        if shift_minutes > 0
        else Message(
            "weather_sun_late",
            "The weather's sun runs about {minutes:.0f} minutes late for this place, so the "
            "power is wrong. {advice}",
            **values,
        )
    ]


def _refuse_light_at_night(sky: _Sky, weather: Weather) -> None:
    half_step = weather.step_minutes / 2
    dark = np.maximum(sky.cos_zenith(-half_step), sky.cos_zenith(half_step)) < 0
    # Twilight and a sensor's offset give a few W/m².
    stray = sky.ghi[dark & (sky.ghi > 20)].sum()
    if stray > MAX_SHARE_IN_THE_DARK * sky.ghi.sum():
        raise Refusal(
            "sunlight_at_night",
            "{source} has {share:.0%} of its sunlight while the sun is down at the plant. {advice}",
            source=weather.source,
            share=stray / sky.ghi.sum(),
            advice=CLOCK_ADVICE,
        )


def _another_place(plant: Plant, weather: Weather) -> list[Message]:
    if weather.place is None:
        return []
    latitude, longitude = weather.place
    east_deg = (longitude - plant.longitude) * np.cos(np.radians(plant.latitude))
    distance_km = KM_PER_DEGREE * np.hypot(latitude - plant.latitude, east_deg)
    if distance_km <= MAX_DISTANCE_KM:
        return []
    return [
        Message(
            "weather_of_another_place",
            "The weather is for latitude {latitude:g}, longitude {longitude:g}, about "
            "{distance_km:,.0f} km from the plant.",
            latitude=latitude,
            longitude=longitude,
            distance_km=float(distance_km),
        )
    ]


def _odd_irradiance(sky: _Sky, shift_minutes: int) -> list[Message]:
    found = []
    above_air_w_m2 = SOLAR_CONSTANT_W_M2 * sky.cos_zenith().max()
    # One overcast day may be very dim, but a fortnight has a bright hour.
    if above_air_w_m2 > 100 and sky.ghi.max() < (0.3 if sky.days >= 14 else 0.01) * above_air_w_m2:
        found.append(
            Message(
                "weather_too_dim",
                "GHI never exceeds {highest:g}, which is too dim for this place. Irradiance must "
                "be in W/m², unless its header names another unit.",
                highest=float(sky.ghi.max()),
            )
        )
    tolerated_w_m2 = 0.15 * np.sqrt(np.mean(sky.ghi**2)) + 1
    if sky.has_components and sky.closure_error_w_m2(shift_minutes) > tolerated_w_m2:
        found.append(
            Message(
                "weather_components_disagree",
                "GHI is far from DHI + DNI × cos(zenith). Check that no columns are swapped, that "
                "DNI is normal to the sun's rays, not horizontal, and the plant's latitude.",
            )
        )
    return found


def _gaps(sky: _Sky, weather: Weather) -> list[Message]:
    span = weather.starts[-1] - weather.starts[0]
    steps = round(span.total_seconds() / 60 / weather.step_minutes) + 1
    if steps <= len(sky.ghi):
        return []
    return [
        Message(
            "weather_gaps",
            "{lacking:,.0f} of {steps:,.0f} steps lack weather. They have no power and are left "
            "out of every total.",
            lacking=steps - len(sky.ghi),
            steps=steps,
        )
    ]
