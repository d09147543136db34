"""The parts of replies that are those of `energia run --json` and `energia size --json`."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class Figures(BaseModel):
    """The model may give more figures than are named here; they are passed on."""

    model_config = ConfigDict(extra="allow")


class Totals(Figures):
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
    peak_import_mw: float
    peak_import_without_battery_mw: float
    self_consumption_pct: float | None
    self_sufficiency_pct: float | None
    spot_cost_pln: float
    spot_cost_without_battery_pln: float


class Bill(Figures):
    """One key for each line, over the period given."""

    total_net_pln: float
    total_gross_pln: float


class Bills(BaseModel):
    grid_only: Bill
    without_battery: Bill
    with_battery: Bill


class Investment(Figures):
    """Yearly figures are scaled from the period given."""

    power_kw: float
    energy_kwh: float
    capex_pln: float
    annual_savings_pln: float
    annual_opex_pln: float
    npv_pln: float
    irr_pct: float | None
    payback_years: float | None
    discounted_payback_years: float | None
    lcos_pln_mwh: float | None
    cycles_per_year: float
    expected_life_years: float | None


class Economics(Investment):
    verdict: str
    residual_value_pln: float
    loan_pln: float | None = Field(
        description="null without `loan_share_pct`, as are the next four."
    )
    annual_debt_service_pln: float | None
    equity_npv_pln: float | None
    equity_irr_pct: float | None
    min_dscr: float | None = Field(description="The lowest debt-service cover.")
    subscription_fee_pln: float = Field(description="A year, for a supplier who owns the plant.")
    subscriber_savings_pln: float
    project: dict[str, Any] | None = Field(description="With `capex_pv_per_kwp`: PV and battery.")


class CashYear(Figures):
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


class Appraisal(BaseModel):
    totals: Totals
    bill: Bills
    economics: Economics
    cash_flow: list[CashYear]
    solver: dict[str, Any] | None = Field(description="Under a planned strategy: its figures.")


class Violation(BaseModel):
    constraint_type: str
    hard: bool
    relative: float
    text: str


class Candidate(Investment):
    """No battery is the candidate of 0 kW and 0 kWh."""

    rank: int
    duration_h: float | None
    self_consumption_pct: float | None
    peak_reduction_kw: float
    score: float
    is_feasible: bool
    violations: list[Violation]
    variant: Literal["S", "M", "L"] | None
    is_pareto: bool


class Picks(BaseModel):
    npv_max: Candidate | None
    cycles_max: Candidate | None
    balanced: Candidate | None = Field(description="null if none is within the range of cycles.")


class TornadoRow(Figures):
    parameter: str
    label: str
    base_value: float
    low_value: float
    high_value: float
    npv_low_pln: float
    npv_high_pln: float
    swing_pln: float
    break_even_value: float | None
    reversals: list[str]
