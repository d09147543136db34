"""The requests of /dispatch, /sizing, /sensitivity and /bess/optimize."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from app.api.arrays.fields import (
    Amount,
    Capacity,
    Efficiency,
    Profile,
    Share,
    Size,
    UnitCost,
    Years,
    within,
)
from app.api.arrays.parameters import FieldSetting, mw, one_way
from app.api.arrays.site import Pv, SiteRequest
from app.api.arrays.timeline import Timeline
from app.api.errors import at_field
from app.core.wording import size_value
from app.model import sizes
from app.studies.sizing.declaration import PEAK_METHODS, PeakMethod, SizingRequest
from etl.messages import Message

MAX_C_RATE = 100
STRATEGIES = "any `strategy` of `GET /api/parameters`, such as `stacked` or `optimal`"


def battery(power_kw: float, energy_kwh: float, prefix: str) -> dict[str, object]:
    if power_kw > MAX_C_RATE * energy_kwh > 0:
        raise at_field(
            f"{prefix}_power_kw",
            "c_rate_too_high",
            "At most {most} × {energy}.",
            most=MAX_C_RATE,
            energy=f"{prefix}_energy_kwh",
        )
    if 0 < min(power_kw, energy_kwh) < 0.001 or power_kw == 0 < energy_kwh:
        raise at_field(
            f"{prefix}_power_kw",
            "battery_too_small",
            "It and {energy} must be at least 0.001.",
            energy=f"{prefix}_energy_kwh",
        )
    return sizes.Size(power_kw, energy_kwh).changes


def given_pv(power_kw: list[float], capacity_kwp: float | None) -> Pv:
    if capacity_kwp and max(power_kw) > 1.2 * capacity_kwp:
        warning = Message(
            "generation_above_capacity",
            "Generation reaches {peak_kw:,.1f} kW, more than {capacity_kwp} kWp can give. Check "
            "pv_capacity_kwp, profile_unit and interval_minutes.",
            peak_kw=max(power_kw),
            capacity_kwp=size_value(capacity_kwp),
        )
        return Pv(power_kw, capacity_kwp, warnings=[warning])
    return Pv(power_kw, capacity_kwp)


class Operation(SiteRequest):
    """A site and how its battery is run, without the battery's size."""

    LOAD = "load_kw"

    load_kw: Profile
    pv_generation_kw: Profile | None = None
    pv_capacity_kwp: Capacity | None = Field(
        default=None, description="Scales nothing; `parameters.capex_pv_per_kwp` needs it."
    )
    topology: Literal["pv_load", "load_only"] | None = Field(
        default=None, description="By default `pv_load` if there is generation."
    )
    mode: str | None = Field(
        default=None,
        description="`pv_surplus` (the default with generation), `load_only` (peak shaving, the "
        f"default without) or {STRATEGIES}.",
    )
    peak_limit_kw: Amount | None = Field(default=None, description="The import to hold.")
    reserve_fraction: Share = Field(
        default=0.3, description="`stacked`: the share of the usable range kept for peaks."
    )
    roundtrip_efficiency: Efficiency = Field(default=0.9, description="Its root applies each way.")
    soc_min: Share = 0.1
    soc_max: Share = 0.9
    soc_initial: Share = Field(default=0.5, description="If left out, the nearest allowed to 0.5.")
    capex_per_kwh: UnitCost = 1500
    capex_per_kw: UnitCost = 300
    discount_rate: Share = 0.07
    project_years: Years = 15

    @property
    def has_pv(self) -> bool:
        return self.topology != "load_only" and self.pv_generation_kw is not None

    def pv(self, when: Timeline) -> Pv | None:
        if self.topology == "pv_load" and self.pv_generation_kw is None:
            raise at_field(
                "pv_generation_kw", "topology_needs_pv", "The topology pv_load needs it."
            )
        if self.mode == "pv_surplus" and not self.has_pv:
            raise at_field(
                "mode",
                "mode_needs_pv",
                "pv_surplus needs pv_generation_kw and the topology pv_load.",
            )
        if self.pv_generation_kw is None or not self.has_pv:
            return None
        power_kw = self.power_kw("pv_generation_kw", self.pv_generation_kw, when)
        return given_pv(power_kw, self.pv_capacity_kwp)

    def settings(self) -> Iterator[FieldSetting]:
        yield from super().settings()
        mode = ("pv_surplus" if self.has_pv else "load_only") if self.mode is None else self.mode
        yield FieldSetting("mode", self.mode is not None, {"strategy": mode})
        yield self.sets("peak_limit_kw", {"peak_limit_mw": mw(self.peak_limit_kw)})
        yield self.sets("reserve_fraction", {"peak_reserve_fraction": self.reserve_fraction})
        yield self.sets("roundtrip_efficiency", one_way(self.roundtrip_efficiency))
        yield self.sets("soc_initial", None if "soc_initial" in self.model_fields_set else {})
        yield from map(self.sets, ("soc_min", "soc_max", "capex_per_kwh", "capex_per_kw"))
        yield from map(self.sets, ("discount_rate", "project_years"))

    def option_fields(self) -> dict[str, str]:
        return {} if "soc_initial" in self.parameters else {"soc_initial": "soc_initial"}

    def holds_a_limit(self, strategy: str) -> bool:
        return strategy in ("peak_shaving", "stacked")

    def check(self, p: Mapping[str, Any]) -> None:
        limits = ("peak_limit_mw", "contracted_power_mw", "contracted_power_with_battery_mw")
        # Under a tariff an unknown contract is taken to be the peak, which leaves nothing to shave.
        if self.holds_a_limit(p["strategy"]) and all(p[name] is None for name in limits):
            raise at_field(
                "peak_limit_kw",
                "mode_needs_limit",
                "Peak shaving (the modes load_only and stacked) needs a limit to "
                "hold. Give it or parameters.contracted_power_mw, or choose another mode.",
            )

    def remarks(self, p: Mapping[str, Any]) -> Iterator[str]:
        yield from super().remarks(p)
        if not self.has_pv and any(self.pv_generation_kw or []):
            yield Message(
                "generation_left_out",
                "pv_generation_kw is left out, because the topology is load_only.",
            )
        if self.peak_limit_kw is not None and not self.holds_a_limit(p["strategy"]):
            yield Message(
                "peak_limit_unused",
                "This mode does not aim at peak_limit_kw; load_only and stacked do.",
            )
        if self.reserve_fraction != 0.3 and p["strategy"] != "stacked":
            yield Message(
                "reserve_unused", "reserve_fraction has no effect: only the mode stacked keeps it."
            )


class SizedOperation(Operation):
    battery_power_kw: Amount
    battery_energy_kwh: Amount = Field(description="Nameplate capacity; 0 is no battery.")

    def settings(self) -> Iterator[FieldSetting]:
        yield from super().settings()
        size = battery(self.battery_power_kw, self.battery_energy_kwh, "battery")
        yield self.sets("battery_energy_kwh", size)


class DispatchRequest(SizedOperation):
    include_steps: bool = Field(default=True, description="Whether to reply with the arrays.")


class TornadoRequest(SizedOperation):
    battery_energy_kwh: Size = Field(description="Nameplate capacity.")
    change_pct: Annotated[float, within(0.1, 90)] = Field(
        default=20, description="Each input moves by ± this."
    )


class BatterySearchRequest(Operation):
    optimization: SizingRequest = SizingRequest()

    def option_fields(self) -> dict[str, str]:
        options = SizingRequest.model_fields.keys() - {"peak_limit_kw"}
        return super().option_fields() | {name: f"optimization.{name}" for name in options}

    def holds_a_limit(self, strategy: str) -> bool:
        return self.optimization.method in PEAK_METHODS or super().holds_a_limit(strategy)

    def check(self, p: Mapping[str, Any]) -> None:
        if self.optimization.peak_limit_kw is None:
            super().check(p)
        elif self.peak_limit_kw is not None or self.optimization.method not in PEAK_METHODS:
            raise at_field(
                "optimization.peak_limit_kw",
                "limit_misplaced",
                "Give peak_limit_kw beside mode instead.",
            )


class PeakRequest(SiteRequest):
    LOAD = "load_profile_kw"

    load_profile_kw: Profile
    peak_shaving_threshold_kw: Amount = Field(description="The import to hold.")
    bess_capex_per_kwh: UnitCost = 1500
    bess_capex_per_kw: UnitCost = 300
    depth_of_discharge: Efficiency = Field(
        default=0.8, description="The usable share of the capacity, centred on half charge."
    )
    round_trip_efficiency: Efficiency = 0.9
    max_c_rate: Annotated[float, within(0.01, MAX_C_RATE)] = Field(
        default=1, description="Most kW for each kWh."
    )
    method: PeakMethod = "lp_relaxed"
    module_kwh: Annotated[float, within(0.1, 1e5)] = Field(default=50, description="Of mip_full.")
    module_kw: Annotated[float, within(0.1, 1e5)] = Field(default=25, description="Of mip_full.")

    def settings(self) -> Iterator[FieldSetting]:
        yield from super().settings()
        margin = round((1 - self.depth_of_discharge) / 2, 12)
        yield self.sets("depth_of_discharge", {"soc_min": margin, "soc_max": 1 - margin})
        yield self.sets("round_trip_efficiency", one_way(self.round_trip_efficiency))
        yield self.sets("bess_capex_per_kwh", {"capex_per_kwh": self.bess_capex_per_kwh})
        yield self.sets("bess_capex_per_kw", {"capex_per_kw": self.bess_capex_per_kw})
        shaving = {"strategy": "peak_shaving", "procent_arbitrazu": 0, "soc_initial": None}
        limit = {"peak_limit_mw": mw(self.peak_shaving_threshold_kw)}
        yield self.sets("peak_shaving_threshold_kw", shaving | limit)
