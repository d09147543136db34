"""What can be asked of a risk analysis, and what it answers."""

import re
from typing import Annotated, Any

from pydantic import Field, field_validator
from typing_extensions import TypedDict

from app.studies import Declaration, Warned
from app.studies.request import Request, option
from etl.errors import BrokenRule

PriceYearNumber = Annotated[int, Field(ge=1991, le=2059)]


class RiskRequest(Request):
    years: tuple[PriceYearNumber, ...] | None = option(
        "Price years",
        "Such as 2019,2021 or 2019-2023. By default every whole year that is stored.",
        min_length=1,
        max_length=70,
    )
    seed: int = option("Seed", "The same seed draws the same futures.", default=0, ge=0, le=10**9)
    quick: bool = option(
        "Quick",
        "Simulate the aged battery only for the scenario as it is, and use that in every case.",
        default=False,
    )

    @field_validator("years", mode="before")
    @classmethod
    def _read_years(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        years: set[int] = set()
        for part in given.split(","):
            found = re.fullmatch(r" *([0-9]{4})(?: *- *([0-9]{4}))? *", part)
            if not found or found[1] > (last := found[2] or found[1]):
                raise BrokenRule(
                    "bad_years",
                    'must be like 2019,2021 or 2019-2023; got "{typed}".',
                    typed=given[:80],
                )
            years.update(range(int(found[1]), int(last) + 1))
        if not all(1991 <= year <= 2059 for year in years):
            raise BrokenRule("years_out_of_range", "must be from 1991 to 2059.")
        return sorted(years)


class NpvByMeasure(TypedDict):
    """`pv` is the NPV of the same PV with no battery, and `battery` is the whole less that."""

    pv: float
    battery: float


class CaseFigures(TypedDict):
    annual_savings_pln: float
    npv_pln: float
    irr_pct: float | None
    payback_years: float | None
    pays: bool


class BaseFigures(CaseFigures):
    capex_pln: float
    annual_opex_pln: float
    npv_by_measure_pln: NpvByMeasure


class YearRow(CaseFigures):
    year: int
    has_own_weather: bool | None


class Percentile(TypedDict):
    name: Annotated[str, Field(description="p10, p50 or p90.")]
    npv_pln: float
    npv_by_measure_pln: NpvByMeasure


class StressRow(CaseFigures):
    npv_by_measure_pln: NpvByMeasure
    name: str
    label: str
    applies: bool
    npv_change_pln: float


class Risk(Warned):
    """The percentiles and the probability are null with fewer than three price years."""

    investment: Annotated[str, Field(description="project where it buys generation, or battery.")]
    strategy: str
    simple_controller: str | None
    simple_controller_changes: Annotated[
        dict[str, Any] | None,
        Field(description="The parameters that set that rule: with `timer`, its hours too."),
    ]
    base: BaseFigures
    years: list[YearRow]
    skipped_years: list[int]
    stresses: list[StressRow]
    npv_p10_pln: float | None
    npv_p50_pln: float | None
    npv_p90_pln: Annotated[float | None, Field(description="Nine futures in ten exceed it.")]
    percentiles: list[Percentile]
    probability_pays: float | None
    seed: int
    draws: int
    summary: str
    in_short: list[str]


STUDY = Declaration(
    kind="risk",
    command="risk",
    summary="Show the NPV at the prices of other years and under stresses, and how likely it is to "
    "pay.",
    request=RiskRequest,
    result=Risk,
    function="app.studies.risk.study:perform",
)
