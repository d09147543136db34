"""A plant's AC power by step, with its totals and the forms in which it is kept."""

import hashlib
from dataclasses import dataclass
from typing import Any

import pandas as pd

from app.model.pv import model, years
from app.model.pv.checks import check
from app.model.pv.plant import Plant
from app.model.pv.sources import HOURS_IN_A_YEAR, fetch_typical_year
from app.model.pv.weather import Weather
from etl import messages
from etl.options import Kind
from etl.series import Reading, Series


@dataclass(frozen=True)
class Generation:
    """`ac_kw` is mean power by the UTC start of each step; NaN where the weather is blank."""

    plant: Plant
    ac_kw: "pd.Series[float]"
    step_minutes: int
    weather_source: str
    notes: list[str]
    warnings: list[str]

    def summary(self) -> dict[str, Any]:
        """The yield is a year's only if the weather is, so `full_year` says whether it is."""
        energy_kwh = self.ac_kw.dropna() * self.step_minutes / 60
        hours = len(energy_kwh) * self.step_minutes / 60
        months = pd.DatetimeIndex(energy_kwh.index).strftime("%Y-%m")
        return {
            "weather": self.weather_source,
            "capacity_kwp": self.plant.capacity_kwp,
            "step_minutes": self.step_minutes,
            "first_start_utc": self.ac_kw.index[0].isoformat(),
            "last_start_utc": self.ac_kw.index[-1].isoformat(),
            "steps": len(energy_kwh),
            "full_year": HOURS_IN_A_YEAR - 2 <= hours <= HOURS_IN_A_YEAR + 26,
            "energy_mwh": float(energy_kwh.sum()) / 1000,
            "yield_kwh_kwp": float(energy_kwh.sum()) / self.plant.capacity_kwp,
            "peak_kw": float(self.ac_kw.max()),
            "months": [
                {"month": month, "energy_mwh": kwh / 1000}
                for month, kwh in energy_kwh.groupby(months).sum().items()
            ],
            **years.by_year(self.ac_kw, self.step_minutes, self.plant.capacity_kwp),
            "notes": self.notes,
            **messages.reply(self.warnings),
        }

    def to_csv(self) -> str:
        """A file that `energia import generation` and `energia run --generation` read."""
        return self.ac_kw.rename("ac_kw").to_csv(
            index_label="ts_utc",
            date_format="%Y-%m-%dT%H:%M:%SZ",
            float_format="%.6f",
            lineterminator="\n",
        )

    def to_reading(self, name: str) -> Reading:
        """The profile `name` for each MW of modules, with the plant's size as its capacity."""
        rows = pd.DataFrame(
            {"step_minutes": self.step_minutes, "value": self.ac_kw / self.plant.capacity_kwp}
        )
        content = self.plant.model_dump_json() + self.to_csv()
        return Reading(
            Kind.GENERATION,
            f"PV model of {self.plant.capacity_kwp:g} kWp on {self.weather_source}",
            hashlib.sha256(content.encode()).hexdigest(),
            [Series(name, rows, capacity_mw=self.plant.capacity_kwp / 1000)],
            self.notes,
            self.warnings,
        )


def simulate(plant: Plant, weather: Weather | None = None) -> Generation:
    """Without weather, the typical year of the plant's place is fetched from PVGIS."""
    found = check(plant, weather or fetch_typical_year(plant))
    weather = found.weather
    power_kw = model.ac_kw(plant, model.conditions(plant, weather, found.sun_shift_minutes))
    return Generation(
        plant,
        pd.Series(power_kw, index=weather.starts),
        weather.step_minutes,
        weather.source,
        found.notes,
        found.warnings,
    )
