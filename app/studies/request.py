"""What can be asked of an analysis. The CLI's options, the forms and the API follow from this."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from app.core.validation import refusal
from etl.errors import BrokenRule, InputErrors, Refusal
from etl.messages import Message

Objective = Literal["npv", "payback", "self_consumption", "peak_reduction", "efc_utilization"]
ConstraintType = Literal["max_capex", "max_payback", "min_npv", "max_efc", "min_self_consumption"]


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

LIMITS_GROUP = "Constraints"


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

    @field_validator("*", mode="before")
    @classmethod
    def _no_switch_for_a_number(cls, given: object, info: ValidationInfo) -> object:
        annotation = cls.model_fields[info.field_name or ""].annotation
        if isinstance(given, bool) and bool not in (annotation, *get_args(annotation)):
            raise BrokenRule("not_a_switch", "This is no switch, so it cannot be true or false.")
        return given

    def completed(self, last: Mapping[str, object] | None) -> Self:
        """Return the request with what it takes from the scenario's last one of its kind."""
        return self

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
            causes = [
                refusal(each, ".".join(part for part in each["loc"] if isinstance(part, str)))
                for each in error.errors()
            ]
            raise InputErrors(causes) from None


class Constraint(Request):
    """The value is in PLN (CAPEX after the grant, NPV), years, cycles a year or per cent."""

    constraint_type: ConstraintType
    value: float = Field(ge=-1e12, le=1e12)
    hard: bool = True

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.constraint_type != "min_npv" and self.value < 0:
            raise BrokenRule(
                "negative_constraint", "{name} must be 0 or more.", name=self.constraint_type
            )
        if self.constraint_type == "min_self_consumption" and self.value > 100:
            raise BrokenRule("share_above_100", "min_self_consumption is in per cent, at most 100.")
        return self


class Constrained(Request):
    constraints: tuple[Constraint, ...] = Field(default=(), max_length=10)
    constraint_penalty_weight: float = option(
        "Penalty", "Of soft constraints.", "", LIMITS_GROUP, default=0.3, ge=0, le=1000
    )


def constraints_of(limits: Mapping[str, object], soft: Iterable[str]) -> list[dict[str, object]]:
    """Return the constraints of some limits by name. Those that `soft` names are not hard."""
    softened = {name.strip().replace("-", "_") for names in soft for name in names.split(",")}
    if unknown := sorted(softened - set(limits)):
        raise Refusal(
            "bad_soft_constraint",
            "--soft names a constraint that is given too, as in --max-capex 500000 --soft "
            'max_capex; got "{typed}".',
            typed=unknown[0],
        )
    return [
        {"constraint_type": name, "value": value, "hard": name not in softened}
        for name, value in limits.items()
    ]
