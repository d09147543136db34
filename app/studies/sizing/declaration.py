"""What can be asked of a sizing, and what it answers."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from app.model.figures import Investment, open_ended
from app.studies import Declaration, Warned
from app.studies.request import Constrained, Objective, Request, option
from etl.errors import BrokenRule

PeakMethod = Literal["heuristic", "lp_relaxed", "mip_full"]
Method = Literal["grid", "light", "lp", PeakMethod]
Choice = Literal["recommended", "S", "M", "L", "npv_max", "cycles_max", "balanced"]

PEAK_METHODS = ("heuristic", "lp_relaxed", "mip_full")
MAX_GRID_CANDIDATES = 200

Power = Annotated[float, Field(ge=0.001, le=400_000)]
Duration = Annotated[float, Field(ge=0.1, le=24)]

_RANGE, _PEAKS = "Sizes to try", "Peak shaving"


class PeakLimit(Request):
    peak_limit_kw: float | None = option(
        "Peak limit", "By default the scenario's limit or contract.", "kW", _PEAKS, ge=0, le=1e8
    )
    max_c_rate: float = option(
        "Highest C-rate", "The most kW for each kWh.", "", _PEAKS, default=1, ge=0.01, le=100
    )
    module_kwh: float = option(
        "Battery module", "A battery module of mip_full.", "kWh", _PEAKS, default=50, ge=0.1, le=1e5
    )
    module_kw: float = option(
        "Inverter module", "An inverter of mip_full.", "kW", _PEAKS, default=25, ge=0.1, le=1e5
    )


class PeakShavingRequest(PeakLimit):
    """Efficiency, depth of discharge and CAPEX are the model's parameters."""

    method: PeakMethod = "lp_relaxed"


class SizingRequest(PeakLimit, Constrained):
    method: Method | None = option(
        "Method",
        "By default grid, or lp under optimal, day_ahead and mpc. The methods heuristic, "
        "lp_relaxed and mip_full hold a peak limit.",
    )
    objective: Objective | None = option(
        "Objective", "By default npv, or peak_reduction for a method that holds a peak limit."
    )
    min_power_kw: Power | None = option(
        "Lowest power", "By default the highest / 50.", "kW", _RANGE
    )
    max_power_kw: Power | None = option(
        "Highest power", "By default the site's largest deficit or surplus.", "kW", _RANGE
    )
    power_steps: int = option(
        "Powers", "How many powers to try.", "", _RANGE, default=15, ge=2, le=MAX_GRID_CANDIDATES
    )
    durations_h: tuple[Duration, ...] | None = option(
        "Durations", "By default 1,2,4; for light, 2.", "h", _RANGE, min_length=1, max_length=8
    )
    refine: bool = option("Refine", "Also try sizes around the best.", "", _RANGE, default=True)
    min_cycles_per_year: float = Field(default=200, ge=0, description="Of the balanced pick.")
    max_cycles_per_year: float = Field(default=400, ge=0, description="Of the balanced pick.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.min_power_kw and self.max_power_kw and self.min_power_kw > self.max_power_kw:
            raise BrokenRule(
                "powers_reversed", "min_power_kw must not be above max_power_kw.", "min_power_kw"
            )
        if self.min_cycles_per_year > self.max_cycles_per_year:
            raise BrokenRule(
                "cycles_reversed",
                "min_cycles_per_year must not be above max_cycles_per_year.",
                "min_cycles_per_year",
            )
        if self.power_steps * len(self.durations) > MAX_GRID_CANDIDATES:
            raise BrokenRule(
                "too_many_candidates",
                "power_steps × durations_h must be at most {most}.",
                "power_steps",
                most=MAX_GRID_CANDIDATES,
            )
        if self.method == "light" and len(self.durations) > 1:
            raise BrokenRule(
                "one_duration",
                "durations_h must be one duration for the method light.",
                "durations_h",
            )
        has_bounds = self.min_power_kw or self.max_power_kw
        if has_bounds and self.method in ("light", *PEAK_METHODS):
            raise BrokenRule(
                "powers_do_not_apply",
                "min_power_kw and max_power_kw do not apply to {method}.",
                "method",
                method=self.method,
            )
        if self.durations_h and self.method in PEAK_METHODS:
            raise BrokenRule(
                "durations_do_not_apply",
                "durations_h does not apply to {method}.",
                "durations_h",
                method=self.method,
            )
        return self

    @property
    def durations(self) -> list[float]:
        return sorted(set(self.durations_h or ((2,) if self.method == "light" else (1, 2, 4))))


class ViolationRow(TypedDict):
    constraint_type: str
    hard: bool
    relative: float
    text: str


@open_ended
class CandidateRow(Investment):
    """No battery is the candidate of 0 kW and 0 kWh."""

    rank: int
    duration_h: float | None
    self_consumption_pct: float | None
    peak_reduction_kw: float
    score: float
    is_feasible: bool
    violations: list[ViolationRow]
    variant: Literal["S", "M", "L"] | None
    is_pareto: bool
    changes: Annotated[dict[str, Any], Field(description="The parameters that give this battery.")]


class Picks(TypedDict):
    npv_max: CandidateRow | None
    cycles_max: CandidateRow | None
    balanced: Annotated[
        CandidateRow | None, Field(description="null if none is within the range of cycles.")
    ]


class Sizing(Warned):
    method: str
    objective: str
    strategy: str
    recommendation: str
    recommended: CandidateRow
    any_battery_pays: bool
    break_even_capex_per_kwh: Annotated[
        float | None, Field(description="Given where no battery pays.")
    ]
    edges: Annotated[
        list[str], Field(description="The ends of the searched range on which the best lies.")
    ]
    variants: Annotated[dict[str, CandidateRow], Field(description="By duration: S, M and L.")]
    picks: Picks
    candidates: Annotated[list[CandidateRow], Field(description="The best first.")]
    notes: list[str]


STUDY = Declaration(
    kind="sizing",
    command="size",
    summary="Find the battery to buy.",
    request=SizingRequest,
    result=Sizing,
    function="app.studies.sizing.study:perform",
    headline=lambda result: result["recommendation"],
)
