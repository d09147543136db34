"""The requests of /analyze and /api/profile/analyze."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from app.api.arrays.fields import (
    Capacity,
    Cycles,
    Efficiency,
    Profile,
    Share,
    Size,
    UnitCost,
    Years,
    array_or,
)
from app.api.arrays.parameters import FieldSetting, one_way
from app.api.arrays.plant import PvPlant, modelled
from app.api.arrays.requests import STRATEGIES, battery, given_pv
from app.api.arrays.site import Fields, Pv, SiteRequest
from app.api.arrays.timeline import Timeline
from app.api.errors import at_field
from app.studies.sizing.declaration import Duration, Power, SizingRequest

PICKS = ("npv_max", "cycles_max", "balanced")
_BOUND = "Of the sizes tried; by default drawn from the site."


class BessConfig(Fields):
    enabled: bool = True
    mode: Literal["light", "pro"] = Field(
        default="light", description="light tries ten powers; pro searches as `/sizing` does."
    )
    duration: Duration | None = Field(
        default=None, description="Hours. By default 2 under light, and 1, 2 and 4 under pro."
    )
    roundtrip_efficiency: Efficiency = 0.9
    soc_min: Share = 0.1
    soc_max: Share = 0.9
    capex_per_kwh: UnitCost = 1500
    capex_per_kw: UnitCost = 300
    min_power_kw: Power | None = Field(default=None, description=f"pro only. {_BOUND}")
    max_power_kw: Power | None = Field(default=None, description=f"pro only. {_BOUND}")

    def settings(self) -> Iterator[FieldSetting]:
        yield self.sets("roundtrip_efficiency", one_way(self.roundtrip_efficiency))
        yield from map(self.sets, ("soc_min", "soc_max", "capex_per_kwh", "capex_per_kw"))

    def search(self) -> SizingRequest:
        return SizingRequest.parse(
            self.model_dump(include={"min_power_kw", "max_power_kw"})
            | {"method": "light" if self.mode == "light" else None}
            | {"durations_h": self.duration and [self.duration]}
        )


class AnalyzeRequest(SiteRequest):
    LOAD = "consumption"

    consumption: Profile
    pv_config: Annotated[list[float] | PvPlant, array_or(Profile, PvPlant)] = Field(
        description="A plant to model, or its generation by step."
    )
    pv_capacity_kwp: Capacity | None = Field(
        default=None, description="Of an array. `parameters.capex_pv_per_kwp` needs it."
    )
    bess_config: BessConfig = BessConfig()
    strategy: str = Field(default="pv_surplus", description=f"`pv_surplus` or {STRATEGIES}.")

    def pv(self, when: Timeline) -> Pv:
        if isinstance(self.pv_config, list):
            return given_pv(self.power_kw("pv_config", self.pv_config, when), self.pv_capacity_kwp)
        if self.pv_capacity_kwp:
            raise at_field(
                "pv_capacity_kwp", "capacity_given_twice", "A plant has its own capacity_kwp."
            )
        return modelled(self.pv_config, when)

    def settings(self) -> Iterator[FieldSetting]:
        yield from super().settings()
        yield self.sets("strategy")
        for setting in self.bess_config.settings():
            yield replace(setting, field=f"bess_config.{setting.field}")

    def option_fields(self) -> dict[str, str]:
        bounds = {name: f"bess_config.{name}" for name in ("min_power_kw", "max_power_kw")}
        return bounds | {"durations_h": "bess_config.duration"}


class ProfileRequest(SiteRequest):
    LOAD = "load_kwh"

    load_kwh: Profile
    pv_generation_kwh: Profile = Field(description="Of the whole plant.")
    profile_unit: Literal["kW_avg", "kWh"] = Field(
        default="kWh", description="Of load and generation: mean power, or energy in a step."
    )
    pv_capacity_kwp: Capacity | None = Field(
        default=None, description="Scales nothing; gives the yield for each kWp."
    )
    bess_power_kw: Size | None = Field(default=None, description="A battery to appraise besides.")
    bess_energy_kwh: Size | None = None
    bess_capex_per_kwh: UnitCost = 1500
    bess_capex_per_kw: UnitCost = 300
    bess_efficiency: Efficiency = Field(default=0.9, description="Round trip.")
    discount_rate: Share = 0.08
    project_years: Years = 15
    strategy: str = Field(
        default="balanced",
        description="The pick to return as `selected`: `npv_max`, `cycles_max` or `balanced`. Or "
        f"how the battery is run: {STRATEGIES}; `balanced` is then selected.",
    )
    min_cycles_per_year: Cycles = Field(default=200, description="Of the balanced pick.")
    max_cycles_per_year: Cycles = Field(default=400, description="Of the balanced pick.")
    min_power_kw: Power | None = Field(default=None, description=_BOUND)
    max_power_kw: Power | None = Field(default=None, description=_BOUND)

    @property
    def pick(self) -> str:
        return self.strategy if self.strategy in PICKS else "balanced"

    def pv(self, when: Timeline) -> Pv:
        power_kw = self.power_kw("pv_generation_kwh", self.pv_generation_kwh, when)
        return given_pv(power_kw, self.pv_capacity_kwp)

    def settings(self) -> Iterator[FieldSetting]:
        yield from super().settings()
        if self.strategy not in PICKS:
            yield replace(self.sets("strategy"), also_allowed=PICKS)
        yield self.sets("bess_efficiency", one_way(self.bess_efficiency))
        yield self.sets("bess_capex_per_kwh", {"capex_per_kwh": self.bess_capex_per_kwh})
        yield self.sets("bess_capex_per_kw", {"capex_per_kw": self.bess_capex_per_kw})
        yield from map(self.sets, ("discount_rate", "project_years"))

    def own_battery(self) -> dict[str, object] | None:
        if self.bess_power_kw and self.bess_energy_kwh:
            return battery(self.bess_power_kw, self.bess_energy_kwh, "bess")
        if self.bess_power_kw or self.bess_energy_kwh:
            raise at_field(
                "bess_power_kw", "half_a_size", "Give it and bess_energy_kwh, or neither."
            )
        return None

    def search(self) -> SizingRequest:
        """A front needs many sizes, so it is a grid under every strategy."""
        asked = {"min_power_kw", "max_power_kw", "min_cycles_per_year", "max_cycles_per_year"}
        return SizingRequest.parse(self.model_dump(include=asked) | {"method": "grid"})
