"""What the advice answers. What can be asked of it is in `request`."""

from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from app.studies import Declaration, Warned
from app.studies.advice.request import AdviceRequest
from app.studies.risk.declaration import Risk


class DescribedDesign(TypedDict):
    tariff: str
    contracted_kw: float | None
    pv_kwp: float
    power_kw: float
    energy_kwh: float
    battery: str | None
    offer: str | None
    units: int | None
    wear_cost_pln_mwh: float | None


class ValuedDesign(DescribedDesign):
    """The figures are those of what it adds to the last rung before it that pays."""

    capex_pln: float
    annual_savings_pln: float
    npv_pln: float
    irr_pct: float | None
    payback_years: float | None
    cycles_per_year: float
    break_even_capex_per_kwh: float | None


class RungRow(ValuedDesign):
    measure: Annotated[str, Field(description="today, contract, pv or battery.")]
    site: str
    scenario: str
    run_id: int
    annual_bill_pln: float
    annual_opex_pln: float
    break_even_capex_per_kwp: float | None
    pays: bool


class BilledBattery(ValuedDesign):
    is_feasible: bool
    is_recommended: bool


class BillLineChange(TypedDict):
    line: str
    label: str
    today_pln: float
    advised_pln: float
    savings_pln: float


class LadderTotal(TypedDict):
    """The sums of the rungs that pay."""

    capex_pln: float
    annual_savings_pln: float
    annual_opex_pln: float
    npv_pln: float
    lines: list[BillLineChange]


class ControllerSavings(TypedDict):
    mpc_savings_pln: float
    best_rule: str
    best_rule_savings_pln: float
    ceiling_savings_pln: Annotated[float, Field(description="With perfect foresight.")]


class IncomeVariant(TypedDict):
    kind: Annotated[str, Field(description="reserve or dsr.")]
    changes: dict[str, Any]
    sold_kw: float
    share_pct: float
    annual_income_pln: float
    annual_savings_pln: float
    npv_pln: float
    npv_without_other_income_pln: float
    improves: bool


class AnswerParts(TypedDict):
    decision: list[str]
    measures: list[str]
    certainty: list[str]
    assumptions: list[str]
    hints: list[str]


class Advice(Warned):
    answer: list[str]
    answer_parts: AnswerParts
    ladder: list[RungRow]
    recommended: RungRow
    total: LadderTotal
    smallest_nearly_as_good: BilledBattery | None
    controllers: ControllerSavings | None
    candidates: Annotated[list[BilledBattery], Field(description="The highest NPV first.")]
    variants: list[IncomeVariant]
    risk: Annotated[Risk | None, Field(description="null where nothing is bought.")]


STUDY = Declaration(
    kind="advice",
    command="advise",
    summary="Say what to buy: the contract, the tariff group, new PV and a battery. The scenario "
    "must have its load, prices, `tariff` and `contracted_power_mw`.",
    request=AdviceRequest,
    result=Advice,
    function="app.studies.advice.study:perform",
    headline=lambda result: " ".join(result["answer_parts"]["decision"]),
    check="app.studies.advice.inputs:check",
)
