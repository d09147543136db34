"""A PV plant's output on a request's steps."""

from typing import Annotated

from pydantic import Field

from app.api.arrays.fields import BY_STEP
from app.api.arrays.parameters import about
from app.api.arrays.site import Pv
from app.api.arrays.timeline import Timeline
from app.api.dependencies import Body
from app.model.pv.plant import Plant
from etl.errors import Refusal
from etl.messages import Message

Readings = Annotated[list[Annotated[float, Field(strict=True)]], BY_STEP]


class PlantWeather(Body):
    """One value for each step of the request."""

    ghi: Readings = Field(description="Global horizontal irradiance, W/m².")
    dni: Readings = Field(description="Direct normal irradiance, W/m².")
    dhi: Readings = Field(description="Diffuse horizontal irradiance, W/m².")
    temp_air: Readings = Field(description="°C")
    wind_speed: Readings | None = Field(default=None, description="m/s")


class PvPlant(Plant):
    """A plant, as in the TOML file of `energia pv simulate`."""

    weather: PlantWeather | None = Field(
        default=None, description="Without it the service fetches PVGIS's typical year."
    )


def modelled(plant: PvPlant, when: Timeline) -> Pv:
    import pandas as pd

    from app.model.pv.simulate import simulate
    from app.model.pv.weather import weather_from_arrays

    if plant.weather:
        with about("pv_config.weather"):
            arrays = plant.weather.model_dump()
            made = simulate(plant, weather_from_arrays(when.starts, when.step_minutes, **arrays))
        return Pv(made.ac_kw.tolist(), plant.capacity_kwp, warnings=made.warnings)

    with about("pv_config"):
        made = simulate(plant)
        if made.step_minutes != 60 or made.ac_kw.isna().any():
            raise Refusal(
                "typical_year_has_gaps", "PVGIS's typical year lacks some hours. Give the weather."
            )
    # By UTC date, as util.same_date_within lays a stored profile: 29 February is the 28th again.
    by_hour = {
        (at.month, at.day, at.hour): kw
        for at, kw in zip(pd.DatetimeIndex(made.ac_kw.index), made.ac_kw, strict=True)
    }
    power_kw = [
        by_hour[at.month, min(at.day, 28) if at.month == 2 else at.day, at.hour]
        for at in when.starts
    ]
    warning = Message(
        "generation_from_other_dates",
        "PV follows PVGIS's typical year, mapped by UTC date, so its weather is not that of the "
        "load or the prices.",
    )
    return Pv(power_kw, plant.capacity_kwp, 60, [*made.warnings, warning])
