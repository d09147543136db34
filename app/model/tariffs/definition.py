"""A tariff as a TOML file or an API request describes it. All rates are net of VAT."""

import json
from datetime import date
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from app.core.toml_files import read_toml
from app.core.validation import refusal
from etl.errors import BrokenRule, InputError, InputErrors, Refusal

Rate = Annotated[float, Field(ge=0, le=1e6, strict=True)]
ZoneRates = Annotated[list[Rate], Field(min_length=1, max_length=8)]
Text = Annotated[str, Field(min_length=1, max_length=300, pattern=r"^[^\x00-\x1f\x7f]*$")]
Day = Annotated[date, Field(ge=date(1990, 1, 1), le=date(2060, 12, 31))]
KindOfDay = Literal["working", "saturday", "sunday"]
ALL_MONTHS = list(range(1, 13))


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class ZoneHours(_Strict):
    """Hours of one zone, up to but without `end_hour`. One zone has none, and takes the rest."""

    zone: int = Field(ge=1, le=8)
    start_hour: int = Field(ge=0, le=23)
    end_hour: int = Field(ge=1, le=24)
    months: list[Annotated[int, Field(ge=1, le=12)]] = Field(ALL_MONTHS, min_length=1)
    working_days_only: bool = False
    days: Annotated[list[KindOfDay], Field(min_length=1)] | None = Field(
        None, description="By default all. A public holiday counts as a Sunday."
    )

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.start_hour >= self.end_hour:
            raise BrokenRule(
                "hours_reversed",
                "start_hour must be below end_hour; split hours that cross midnight.",
            )
        if self.working_days_only and self.days:
            raise BrokenRule("days_given_twice", "give either days or working_days_only, not both.")
        return self

    @property
    def kinds_of_day(self) -> set[str]:
        return {"working"} if self.working_days_only else set(self.days or get_args(KindOfDay))

    def overlaps(self, other: Self) -> bool:
        shares_hours = self.start_hour < other.end_hour and other.start_hour < self.end_hour
        shares_days = bool(self.kinds_of_day & other.kinds_of_day)
        return shares_hours and shares_days and not set(self.months).isdisjoint(other.months)


class Rates(_Strict):
    """The rates from one day to another. The last four replace the national rates."""

    valid_from: Day
    valid_to: Day
    source: Text
    network_fixed_pln_kw_month: Rate = 0
    network_fixed_one_phase_pln_month: Rate = 0
    network_fixed_three_phase_pln_month: Rate = 0
    network_variable_pln_mwh: ZoneRates
    network_variable_summer_pln_mwh: ZoneRates | None = None
    subscription_pln_month: Rate
    transition_fee_pln_kw_month: Rate = 0
    quality_fee_pln_mwh: Rate | None = None
    oze_fee_pln_mwh: Rate | None = None
    cogeneration_fee_pln_mwh: Rate | None = None
    capacity_fee_pln_mwh: Rate | None = None

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.valid_from > self.valid_to:
            raise BrokenRule("dates_reversed", "valid_from must not be after valid_to.")
        return self


class Tariff(_Strict):
    tariff: str = Field(pattern=r"^[a-z0-9][a-z0-9_]{0,62}$", examples=["my_b23"])
    operator: Text
    tariff_group: str = Field(pattern=r"^[ABCG][0-9]{2}[a-z]{0,4}$", examples=["B23"])
    has_excess_power_fee: bool | None = Field(None, description="By default in A2x, B2x and C2x.")
    zone_hours: list[ZoneHours] = Field(
        [], max_length=200, description="By default the group's usual hours."
    )
    rates: list[Rates] = Field(min_length=1, max_length=100)

    @property
    def zones(self) -> int:
        return len(self.rates[0].network_variable_pln_mwh)

    @property
    def remaining_zone(self) -> int:
        """The zone of the hours that `zone_hours` do not name."""
        return max(set(range(1, self.zones + 1)) - {hours.zone for hours in self.zone_hours})

    @model_validator(mode="after")
    def _has_whole_rates(self) -> Self:
        if self.tariff == "none":
            raise BrokenRule(
                "tariff_named_none", 'The name "none" stands for no tariff; choose another.'
            )
        fixed = (
            {"network_fixed_one_phase_pln_month", "network_fixed_three_phase_pln_month"}
            if self.tariff_group.startswith("G")
            else {"network_fixed_pln_kw_month"}
        )
        for rates in self.rates:
            if missing := fixed - rates.model_fields_set:
                raise BrokenRule(
                    "rates_missing",
                    "Rates of {group} need {names}.",
                    group=self.tariff_group,
                    names=sorted(missing),
                )
            for by_zone in (rates.network_variable_pln_mwh, rates.network_variable_summer_pln_mwh):
                if by_zone and len(by_zone) != self.zones:
                    raise BrokenRule(
                        "rate_for_each_zone",
                        "Each list of variable rates needs {zones}, one a zone.",
                        zones=self.zones,
                    )
        for one, other in combinations(self.rates, 2):
            if one.valid_from <= other.valid_to and other.valid_from <= one.valid_to:
                raise BrokenRule(
                    "rates_overlap",
                    "The rates from {one} and {other} overlap.",
                    one=one.valid_from,
                    other=other.valid_from,
                )
        return self

    @model_validator(mode="after")
    def _has_clear_zones(self) -> Self:
        named = {hours.zone for hours in self.zone_hours}
        if named and (len(named) != self.zones - 1 or max(named) > self.zones):
            raise BrokenRule(
                "zones_without_hours",
                "With {zones} variable rates, zone_hours must give the hours of every zone "
                "below {zones}, or of all zones but one: that one takes the other hours.",
                zones=self.zones,
            )
        for one, other in combinations(self.zone_hours, 2):
            if one.zone != other.zone and one.overlaps(other):
                raise BrokenRule(
                    "zones_overlap",
                    "The hours of zones {one} and {other} overlap.",
                    one=one.zone,
                    other=other.zone,
                )
        return self


def read_tariff(path: Path) -> Tariff:
    content = read_toml(path, '"energia tariff show pge_b23 --toml" prints a file to start from.')
    try:
        return Tariff.model_validate(content)
    except ValidationError as error:
        raise InputErrors([_cause(each) for each in error.errors()]).about(path.name) from error


def _cause(error: Any) -> InputError:
    place = " ".join(str(key + 1 if isinstance(key, int) else key) for key in error["loc"])
    if error["type"] == "extra_forbidden":
        return Refusal("unknown_key", "{key}: unknown key.", key=place)
    if error["type"] == "missing":
        return Refusal("missing_key", "{key}: missing.", key=place)
    cause = refusal(error, place)
    cause.field = None  # a key of the file is no option and no parameter
    return cause


def to_toml(tariff: Tariff) -> str:
    """The file that `read_tariff` reads back."""
    values = tariff.model_dump(exclude_none=True)
    tables = [(name, entry) for name in ("zone_hours", "rates") for entry in values.pop(name)]
    blocks = [_assignments(values), *(f"[[{name}]]\n{_assignments(e)}" for name, e in tables)]
    return "\n\n".join(blocks) + "\n"


def _assignments(values: dict[str, Any]) -> str:
    return "\n".join(
        f"{key} = {value if isinstance(value, date) else json.dumps(value, ensure_ascii=False)}"
        for key, value in values.items()
    )
