"""What can be asked of an analysis. The CLI's options, the forms and the API follow from this."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from etl.errors import InputError
from etl.messages import Message

PeakMethod = Literal["heuristic", "lp_relaxed", "mip_full"]
Method = Literal["grid", "light", "lp", PeakMethod]
Objective = Literal["npv", "payback", "self_consumption", "peak_reduction", "efc_utilization"]
ConstraintType = Literal["max_capex", "max_payback", "min_npv", "max_efc", "min_self_consumption"]
Choice = Literal["recommended", "S", "M", "L", "npv_max", "cycles_max", "balanced"]

PEAK_METHODS = ("heuristic", "lp_relaxed", "mip_full")
MAX_GRID_CANDIDATES = 200

Power = Annotated[float, Field(ge=0.001, le=400_000)]
Duration = Annotated[float, Field(ge=0.1, le=24)]


class Limit(NamedTuple):
    """A kind of constraint: the figure that it binds, and how it is shown."""

    figure: str
    label: str
    unit: str
    decimals: int
    broken: Callable[[object, object], Message]


LIMITS = {
    "max_capex": Limit(
        "capex_pln", "Highest CAPEX, after the grant", "PLN", 0,
        lambda v, at: Message("max_capex", "CAPEX {v:,} PLN > max {at:,} PLN", v=v, at=at),
    ),
    "max_payback": Limit(
        "payback_years", "Longest simple payback", "years", 1,
        lambda v, at: Message("max_payback", "Payback {v:,} years > max {at:,} years", v=v, at=at),
    ),
    "min_npv": Limit(
        "npv_pln", "Lowest NPV", "PLN", 0,
        lambda v, at: Message("min_npv", "NPV {v:,} PLN < min {at:,} PLN", v=v, at=at),
    ),
    "max_efc": Limit(
        "cycles_per_year", "Most full cycles", "a year", 0,
        lambda v, at: Message("max_efc", "Cycles {v:,} a year > max {at:,} a year", v=v, at=at),
    ),
    "min_self_consumption": Limit(
        "self_consumption_pct", "Lowest self-consumption", "%", 1,
        lambda v, at: Message("min_self_use", "Self-consumption {v}% < min {at}%", v=v, at=at),
    ),
}  # fmt: skip

_RANGE, _PEAKS, LIMITS_GROUP = "Sizes to try", "Peak shaving", "Constraints"


def option(title: str, description: str, unit: str = "", group: str = "", **rules: Any) -> Any:
    """A field that the command line offers, under the heading `group`."""
    shown: dict[str, Any] = {"x-unit": unit, "x-group": group}
    rules.setdefault("default", None)
    return Field(title=title, description=description, json_schema_extra=shown, **rules)


class Option(NamedTuple):
    label: str
    help: str
    unit: str
    group: str
    default: object
    choices: tuple[str, ...]


def _choices(annotation: object) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(choice for inner in get_args(annotation) for choice in _choices(inner))


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    KIND: ClassVar[str]  # of its job, and of its row in output.analysis

    @classmethod
    def options(cls) -> dict[str, "Option"]:
        return {
            name: Option(
                field.title or name,
                field.description or "",
                str(shown["x-unit"]),
                str(shown["x-group"]),
                field.default,
                _choices(field.annotation),
            )
            for name, field in cls.model_fields.items()
            if isinstance(shown := field.json_schema_extra, dict)
        }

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


class Constrained(Request):
    constraints: tuple[Constraint, ...] = Field(default=(), max_length=10)
    constraint_penalty_weight: float = option(
        "Penalty", "Of soft constraints.", "", LIMITS_GROUP, default=0.3, ge=0, le=1000
    )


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
    """Efficiency, depth of discharge and CAPEX are the session's parameters."""

    method: PeakMethod = "lp_relaxed"


class SizingRequest(PeakLimit, Constrained):
    KIND = "sizing"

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
    KIND = "sensitivity"

    change_pct: float = option(
        "Change", "Each input moves by this, both ways.", "%", default=20, gt=0, le=90
    )
