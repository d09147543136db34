"""A PV plant, as a TOML file or an API request describes it."""

import difflib
import json
import textwrap
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from app.core.toml_files import read_toml
from etl.errors import Refusal
from etl.messages import Message


class Plant(BaseModel):
    """Place, size and orientation are required.

    The loss and efficiency defaults are PVWatts'; the SAPM defaults are Sandia's coefficients
    for glass and polymer modules on an open rack.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    latitude: float = Field(ge=-90, le=90, description="degrees north")
    longitude: float = Field(ge=-180, le=180, description="degrees east")
    capacity_kwp: float = Field(ge=0.01, le=2e6, description="DC power of all modules, kWp")
    tilt_deg: float = Field(ge=0, le=90, description="degrees from horizontal")
    azimuth_deg: float = Field(
        ge=0, le=360, description="degrees clockwise from north: east 90, south 180, west 270"
    )
    east_west: bool = Field(False, description="half of the modules face the opposite way")
    altitude_m: float = Field(0, ge=-500, le=6000, description="metres above sea level")
    albedo: float = Field(0.25, ge=0, le=1, description="share of light that the ground reflects")
    gamma_pdc: float = Field(
        -0.0037, ge=-0.01, le=0, description="change of power for each °C, as a fraction"
    )
    system_loss_pct: float = Field(
        14, ge=0, lt=100, description="DC losses (soiling, mismatch, wiring), per cent"
    )
    inverter_dc_kw: float | None = Field(
        None, ge=0.01, le=2e6, description="DC input limit of the inverters, kW; else capacity_kwp"
    )
    eta_inv_nom: float = Field(0.96, ge=0.5, le=1, description="nominal inverter efficiency")
    loss_factor: float = Field(1, ge=0.01, le=2, description="multiplies the AC power")
    sapm_a: float = Field(-3.56, ge=-8, le=0, description="SAPM's a: heating in still air")
    sapm_b: float = Field(-0.075, ge=-1, le=0, description="SAPM's b: cooling by wind, s/m")
    sapm_delta_t: float = Field(3, ge=0, le=20, description="cell minus module at 1000 W/m², °C")
    wind_speed_m_s: float = Field(1, ge=0, le=30, description="used where the weather has none")

    @property
    def inverter_limit_kw(self) -> float:
        return self.inverter_dc_kw or self.capacity_kwp

    @property
    def azimuths_deg(self) -> list[float]:
        """The way each plane faces. The planes share the capacity equally."""
        opposite = (self.azimuth_deg + 180) % 360
        return [self.azimuth_deg, opposite] if self.east_west else [self.azimuth_deg]

    def warnings(self) -> list[Message]:
        """Values that are allowed, but more often a slip than a real plant."""
        found = []
        from_north_deg = min(self.azimuth_deg, 360 - self.azimuth_deg)
        from_pole_deg = from_north_deg if self.latitude >= 0 else 180 - from_north_deg
        if self.tilt_deg > 0 and from_pole_deg < 60 and not self.east_west:
            found.append(
                Message(
                    "pv_faces_away",
                    "With azimuth_deg = {azimuth_deg:g} the modules face away from the sun. It "
                    "counts clockwise from north, so south is 180: add 180 to a PVGIS azimuth.",
                    azimuth_deg=self.azimuth_deg,
                )
            )
        if self.east_west and self.tilt_deg > 0 and not 45 <= from_north_deg <= 135:
            found.append(
                Message(
                    "pv_halves_north_south",
                    "With east_west and azimuth_deg = {azimuth_deg:g} the halves face north and "
                    "south. For east and west set azimuth_deg = 90.",
                    azimuth_deg=self.azimuth_deg,
                )
            )
        if not 0.5 <= self.inverter_limit_kw / self.capacity_kwp <= 2:
            found.append(
                Message(
                    "pv_inverter_mismatch",
                    "Inverters of {inverter_kw:g} kW do not suit {capacity_kwp:g} kWp of modules. "
                    "Check inverter_dc_kw and capacity_kwp.",
                    inverter_kw=self.inverter_limit_kw,
                    capacity_kwp=self.capacity_kwp,
                )
            )
        if 0 < self.system_loss_pct < 1:
            found.append(
                Message(
                    "pv_loss_as_fraction",
                    "system_loss_pct = {loss_pct:g} is under one per cent: 14% is 14.",
                    loss_pct=self.system_loss_pct,
                )
            )
        return found


def read_plant(path: Path) -> Plant:
    content = read_toml(path, "Its lines look like `tilt_deg = 32.5`.")
    try:
        return Plant.model_validate(content)
    except ValidationError as error:
        causes = (_cause(str(e["loc"][0]), e["type"], e["msg"]) for e in error.errors())
        raise Refusal("bad_plant", "{cause}.", cause="; ".join(causes)).about(path.name) from error


def _cause(key: str, kind: str, message: str) -> str:
    if key not in Plant.model_fields:
        close = difflib.get_close_matches(key, Plant.model_fields, n=1)
        return f"unknown key {key}" + (f" (did you mean {close[0]}?)" if close else "")
    problem = "is missing" if kind == "missing" else message.removeprefix("Input ")
    return f"{key} {problem} ({Plant.model_fields[key].description})"


def to_toml(plant: Plant, comments: list[str]) -> str:
    """Every value is written, defaults too, since a fitted value holds only beside them."""
    values = plant.model_dump(exclude_none=True)
    lines = [f"# {line}" for text in comments for line in textwrap.wrap(text, 98)]
    lines += [f"{key} = {json.dumps(value)}" for key, value in values.items()]
    return "\n".join(lines) + "\n"
