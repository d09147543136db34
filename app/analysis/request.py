"""What can be asked of an analysis. The CLI, the API and the queue share these checks."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from etl.errors import InputError

PeakMethod = Literal["heuristic", "lp_relaxed", "mip_full"]
Method = Literal["grid", "light", "lp", PeakMethod]
Objective = Literal["npv", "payback", "self_consumption", "peak_reduction", "efc_utilization"]
ConstraintType = Literal["max_capex", "max_payback", "min_npv", "max_efc", "min_self_consumption"]

PEAK_METHODS = ("heuristic", "lp_relaxed", "mip_full")
MAX_GRID_CANDIDATES = 200

Power = Annotated[float, Field(ge=0.001, le=400_000)]
Duration = Annotated[float, Field(ge=0.1, le=24)]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> Self:
        """Outside the API, which has its own way to report a bad field."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            sentences = []
            for problem in error.errors():
                name = ".".join(part for part in problem["loc"] if isinstance(part, str))
                text = problem["msg"].removeprefix("Value error, ").rstrip(".")
                sentences.append(f"{name}: {text}." if name else f"{text}.")
            raise InputError(" ".join(sentences)) from None


class Constraint(Request):
    """The value is in PLN (CAPEX after the grant, NPV), years, cycles a year or per cent."""

    constraint_type: ConstraintType
    value: float = Field(ge=-1e12, le=1e12)
    hard: bool = True

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.constraint_type != "min_npv" and self.value < 0:
            raise ValueError(f"{self.constraint_type} must be 0 or more")
        if self.constraint_type == "min_self_consumption" and self.value > 100:
            raise ValueError("min_self_consumption is in per cent, at most 100")
        return self


class PeakLimit(Request):
    peak_limit_kw: float | None = Field(
        default=None, ge=0, le=1e8, description="By default the scenario's limit or contract."
    )
    max_c_rate: float = Field(default=1, ge=0.01, le=100, description="Most kW for each kWh.")
    module_kwh: float = Field(default=50, ge=0.1, le=1e5, description="mip_full: a battery module.")
    module_kw: float = Field(
        default=25, ge=0.1, le=1e5, description="mip_full: an inverter module."
    )


class PeakShavingRequest(PeakLimit):
    """Efficiency, depth of discharge and CAPEX are the session's parameters."""

    method: PeakMethod = "lp_relaxed"


class SizingRequest(PeakLimit):
    method: Method | None = Field(
        default=None, description="By default grid, or lp under optimal and day_ahead."
    )
    objective: Objective | None = Field(
        default=None, description="By default npv, or peak_reduction for a peak-shaving method."
    )
    constraints: tuple[Constraint, ...] = Field(default=(), max_length=10)
    constraint_penalty_weight: float = Field(default=0.3, ge=0, le=1000)
    min_power_kw: Power | None = None
    max_power_kw: Power | None = None
    power_steps: int = Field(default=15, ge=2, le=MAX_GRID_CANDIDATES)
    durations_h: tuple[Duration, ...] | None = Field(
        default=None, min_length=1, max_length=8, description="By default 1, 2 and 4; light: 2."
    )
    refine: bool = Field(default=True, description="grid: also try powers round the best.")
    min_cycles_per_year: float = Field(default=200, ge=0, description="Of the balanced pick.")
    max_cycles_per_year: float = Field(default=400, ge=0, description="Of the balanced pick.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.min_power_kw and self.max_power_kw and self.min_power_kw > self.max_power_kw:
            raise ValueError("min_power_kw must not be above max_power_kw")
        if self.min_cycles_per_year > self.max_cycles_per_year:
            raise ValueError("min_cycles_per_year must not be above max_cycles_per_year")
        if self.power_steps * len(self.durations) > MAX_GRID_CANDIDATES:
            raise ValueError(f"power_steps × durations_h must be at most {MAX_GRID_CANDIDATES}")
        if self.method == "light" and len(self.durations) > 1:
            raise ValueError("durations_h must be one duration for the method light")
        has_bounds = self.min_power_kw or self.max_power_kw
        if has_bounds and self.method in ("light", *PEAK_METHODS):
            raise ValueError(f"min_power_kw and max_power_kw do not apply to {self.method}")
        if self.durations_h and self.method in PEAK_METHODS:
            raise ValueError(f"durations_h does not apply to {self.method}")
        return self

    @property
    def durations(self) -> list[float]:
        return sorted(set(self.durations_h or ((2,) if self.method == "light" else (1, 2, 4))))


class SensitivityRequest(Request):
    change_pct: float = Field(default=20, gt=0, le=90, description="Each input moves by ± this.")
