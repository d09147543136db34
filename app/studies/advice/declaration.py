"""What the advice answers. What can be asked of it is in `request`."""

from typing import Annotated, Any, Literal

from pydantic import Field
from typing_extensions import TypedDict

from app.model.figures import CashYear, TimerRow, open_ended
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
    """The figures are those of what it adds to the last included rung before it."""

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
    is_included: Annotated[bool, Field(description="It pays, or it is pinned above 0.")]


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
    """The sums of the included rungs, the free ones too."""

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


class FreeMeasures(TypedDict):
    annual_savings_pln: float


@open_ended
class AdvisedInvestment(TypedDict):
    """The measures that cost money, against the site after the free ones."""

    capex_pln: float
    annual_savings_pln: float
    annual_unserved_savings_pln: Annotated[
        float, Field(description="The part of it that is load which would go unserved.")
    ]
    annual_opex_pln: float
    npv_pln: float
    irr_pct: float | None
    payback_years: float | None
    discounted_payback_years: float | None
    loan_pln: Annotated[
        float | None, Field(description="null without `loan_share_pct`, as are the next four.")
    ]
    annual_debt_service_pln: float | None
    equity_npv_pln: float | None
    equity_irr_pct: float | None
    min_dscr: float | None
    cash_flow: list[CashYear]


class Fact(TypedDict):
    """Something that the answer rests on. Only an assumed fact has the last three keys filled."""

    name: str
    value: Any
    source: Literal["given", "read", "assumed"]
    statement: str
    alternative: str | None
    npv_change_pln: Annotated[
        float | None, Field(description="Of the investment, less any free saving that is lost.")
    ]
    turns: Annotated[
        list[str], Field(description="The measures whose verdict the alternative would turn.")
    ]


class KeptVariant(DescribedDesign):
    name: str
    request: dict[str, Any]
    free_savings_pln: float
    capex_pln: float
    annual_savings_pln: float
    npv_pln: float
    irr_pct: float | None
    payback_years: float | None
    investment: AdvisedInvestment | None
    is_comparable: Annotated[
        bool, Field(description="false where today's bill has changed since it was kept.")
    ]


class AdvisedTimer(TypedDict):
    table: list[TimerRow]
    notes: list[str]
    annual_savings_pln: float
    parameters: dict[str, Any]


class AnswerParts(TypedDict):
    decision: list[str]
    measures: list[str]
    certainty: list[str]
    confirm: Annotated[list[str], Field(description="What to confirm before signing.")]
    assumptions: list[str]
    hints: list[str]


class Advice(Warned):
    answer: list[str]
    answer_parts: AnswerParts
    provisional: Annotated[bool, Field(description="The load has under 330 days.")]
    free: FreeMeasures
    investment: Annotated[AdvisedInvestment | None, Field(description="null if nothing is bought.")]
    facts: list[Fact]
    kept_variants: list[KeptVariant]
    timer: Annotated[AdvisedTimer | None, Field(description="null without a battery.")]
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
    "must have its load and prices. It or the request gives the tariff and the contracted power.",
    request=AdviceRequest,
    result=Advice,
    function="app.studies.advice.answer:perform",
    headline=lambda result: " ".join(result["answer_parts"]["decision"]),
    check="app.studies.advice.setup:check",
)
