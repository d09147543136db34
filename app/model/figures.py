"""What the model gives. The typed dictionaries are also parts of the API's replies."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, with_config
from typing_extensions import TypedDict

from etl.messages import Message

# Figures by their names in the catalogue of fields, as util.valued gives them.
Figures = Mapping[str, Any]

# SQL may give more figures than a type names. They are passed on.
open_ended = with_config(ConfigDict(extra="allow"))

FREE_MEASURES = "free_measures"  # the baseline of util.advised_baseline


@dataclass(frozen=True)
class Baseline:
    """The site without an investment, as util.baseline describes it."""

    name: str
    cost_pln: float
    new_pv_mw: float = 0
    installed_capex_pln: float = 0
    degrading_share: float | None = None


@dataclass(frozen=True)
class Year:
    """One year's figures, as util.year_figures describes them. They are the cash flow's only input.

    The fields after `baseline` are by-products of the simulation, from util.billed.
    `unserved_pln` is the part of `cost_pln` that is the value of unserved load, and on no bill.
    """

    savings_pln: float
    discharge_mwh: float
    degraded: list[dict[str, float]]
    other_income: dict[str, list[float]] | None
    bare_cost_pln: float
    baseline: Baseline | None
    reference_pln: float | None = None
    without_battery_pln: float | None = None  # a year's cost at the stated contract
    earning: Figures | None = None
    totals: Figures | None = None
    cheapest_contract_kw: float | None = None
    unserved_pln: float = 0

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> Self:
        baseline = record["baseline"] and Baseline(**record["baseline"])
        return cls(**{**record, "baseline": baseline})

    @property
    def cost_pln(self) -> float:
        """Return the yearly cost in PLN, with the battery."""
        return self.bare_cost_pln - self.savings_pln

    def against(self, baseline: Baseline | None) -> Self:
        return replace(self, baseline=baseline)

    def without_battery(self) -> "Year":
        """Return the year of the same generation with no battery, against the same baseline."""
        is_advised = self.baseline and self.baseline.name == FREE_MEASURES
        cost_pln = self.without_battery_pln if is_advised else None
        return Year(0, 0, [], None, cost_pln or self.bare_cost_pln, self.baseline)


@open_ended
class Totals(TypedDict):
    """Over the period given, not scaled to a year."""

    steps: int
    load_mwh: float
    generation_mwh: float
    direct_use_mwh: float
    import_mwh: float
    export_mwh: float
    charge_mwh: float
    discharge_mwh: float
    curtailed_mwh: float
    unserved_mwh: float
    losses_mwh: float
    cycles: float
    usable_capacity_mwh: float
    peak_import_mw: float
    peak_import_without_battery_mw: float
    curtailed_without_battery_mwh: float
    unserved_without_battery_mwh: float
    self_consumption_pct: float | None
    self_sufficiency_pct: float | None
    spot_cost_pln: float
    spot_cost_without_battery_pln: float


@open_ended
class Bill(TypedDict):
    """One key for each line, over the period given."""

    total_net_pln: float
    total_gross_pln: float


class Bills(TypedDict):
    grid_only: Bill
    without_battery: Bill
    with_battery: Bill


@open_ended
class Investment(TypedDict):
    """Yearly figures are scaled from the period given."""

    power_kw: float
    energy_kwh: float
    capex_pln: float
    annual_savings_pln: float
    annual_opex_pln: float
    npv_pln: float
    npv_without_other_income_pln: float
    irr_pct: float | None
    payback_years: float | None
    discounted_payback_years: float | None
    lcos_pln_mwh: float | None
    cycles_per_year: float
    expected_life_years: float | None


@open_ended
class Economics(Investment):
    verdict: str
    residual_value_pln: float
    loan_pln: Annotated[
        float | None, Field(description="null without `loan_share_pct`, as are the next four.")
    ]
    annual_debt_service_pln: float | None
    equity_npv_pln: float | None
    equity_irr_pct: float | None
    min_dscr: Annotated[float | None, Field(description="The lowest debt-service cover.")]
    subscription_fee_pln: Annotated[
        float, Field(description="A year, for a supplier who owns the plant.")
    ]
    subscriber_savings_pln: float
    project: Annotated[
        dict[str, Any] | None, Field(description="With `capex_pv_per_kwp`: PV and battery.")
    ]


@open_ended
class CashYear(TypedDict):
    year: int
    capacity_kwh: float
    savings_pln: float
    capex_pln: float
    opex_pln: float
    replacement_pln: float
    residual_value_pln: float
    tax_pln: float
    net_pln: float
    cumulative_discounted_pln: float
    equity_pln: float


class TimerRow(TypedDict):
    """A row of an inverter's time-of-use table. None passes midnight."""

    days: Literal["every_day", "working_days"]
    from_hour: Annotated[int, Field(description="The local hour at which it starts, 0 to 23.")]
    to_hour: Annotated[int, Field(description="The local hour at which it ends, 1 to 24.")]
    action: Literal["charge", "discharge"]
    power_kw: Annotated[float, Field(description="The most that the battery takes or gives.")]


class Appraisal(TypedDict):
    totals: Totals
    bill: Bills
    economics: Economics
    cash_flow: list[CashYear]
    solver: Annotated[
        dict[str, Any] | None, Field(description="Under a planned strategy: its figures.")
    ]


class Evaluation(Appraisal):
    """What `energia run` gives. `steps` are the rows of stage 04, if they were asked for."""

    warnings: list[Message]
    steps: list[dict[str, Any]] | None


def with_verdicts(figures: Any) -> Any:
    """Return an investment's figures from SQL, with each verdict as a message."""
    if figures and (record := figures.pop("verdict_message", None)):
        figures["verdict"] = Message.from_record(record)
        with_verdicts(figures.get("project"))
    return figures
