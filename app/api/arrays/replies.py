"""What the analysis routes answer."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from app.model.figures import Appraisal, Bill, Economics, Totals
from app.studies import Warned
from app.studies.sensitivity.declaration import Sensitivity
from app.studies.sizing.declaration import CandidateRow, Picks, Sizing


class Audit(BaseModel):
    engine_version: str
    profile_unit: Literal["kW_avg", "kWh"]
    interval_minutes: int
    resampling_method: Literal["none", "repeated"] = Field(
        description="`repeated` where an hourly typical year of PV is mapped to shorter steps."
    )
    source_interval_minutes: int


class Info(BaseModel):
    audit: Audit
    start_utc: datetime
    steps: int
    changed_parameters: dict[str, Any] = Field(
        description="What the request came to, where that differs from the catalogue's defaults."
    )


class Reply(Warned):
    info: Info


class Steps(BaseModel):
    """Mean power in each step, whatever `profile_unit` is; the charge is that at its end."""

    timestamps: list[str] = Field(description="The start of each step, in UTC.")
    load_kw: list[float]
    pv_generation_kw: list[float]
    charge_kw: list[float]
    discharge_kw: list[float]
    grid_import_kw: list[float]
    grid_export_kw: list[float]
    curtailed_kw: list[float]
    unserved_kw: list[float]
    soc_kwh: list[float]
    reason: list[str]


class DispatchReply(Reply, Appraisal):
    steps: Steps | None


class SizingReply(Reply, Sizing):
    pass


class SensitivityReply(Reply, Sensitivity):
    pass


class PeakReply(Reply):
    method: str
    optimal_capacity_kwh: float
    optimal_power_kw: float
    capex_total_pln: float
    annual_opex_pln: float
    usable_capacity_kwh: float
    total_annual_cycles: float
    expected_lifetime_years: Annotated[
        float | None, Field(description="null where none is needed.")
    ]
    sizing_rationale: str
    holds_limit: Annotated[bool, Field(description="Whether it held the threshold when simulated.")]
    totals: Totals
    economics: Economics


class PeakMethodText(BaseModel):
    name: str
    description: str
    pros: list[str]
    cons: list[str]


class PeakMethods(BaseModel):
    heuristic: PeakMethodText
    lp_relaxed: PeakMethodText
    mip_full: PeakMethodText


class SiteCase(BaseModel):
    """Over the period given."""

    load_mwh: float
    generation_mwh: float
    import_mwh: float
    export_mwh: float
    charge_mwh: float
    discharge_mwh: float
    curtailed_mwh: float
    unserved_mwh: float
    peak_import_mw: float
    self_consumption_pct: float | None
    self_sufficiency_pct: float | None
    bill: Bill


class AnalyzeReply(Reply):
    grid_only_bill: Annotated[Bill, Field(description="With neither PV nor battery.")]
    without_battery: SiteCase
    with_battery: Annotated[SiteCase | None, Field(description="With `battery`.")]
    battery: Annotated[
        CandidateRow | None, Field(description="The best one tried, even if it does not pay.")
    ]
    is_recommended: Annotated[bool, Field(description="Whether `battery` is better than none.")]
    recommendation: str
    economics: Economics
    notes: list[str]


class Balance(BaseModel):
    """Without a battery. Surplus is what generation has left after direct use."""

    days: float
    generation_kwh: float
    load_kwh: float
    direct_use_kwh: float
    surplus_kwh: float
    deficit_kwh: float
    daily_generation_kwh: float
    daily_load_kwh: float
    daily_direct_use_kwh: float
    daily_surplus_kwh: float
    daily_deficit_kwh: float
    yield_kwh_kwp: float | None


class Month(Balance):
    month: str = Field(description="The local month, as 2025-01.")


class ProfileReply(Reply):
    period: Balance
    months: list[Month]
    heat_map_kw: Annotated[
        list[list[float | None]],
        Field(
            description="Mean generation less load: 24 local hours, each with 12 months; null "
            "where the period has no such hour."
        ),
    ]
    pareto_front: Annotated[
        list[CandidateRow], Field(description="NPV against cycles; the highest NPV first.")
    ]
    picks: Picks
    selected: Annotated[CandidateRow | None, Field(description="The pick that `strategy` names.")]
    any_battery_pays: bool
    recommendation: str
    battery: Annotated[
        Appraisal | None, Field(description="Of `bess_power_kw` and `bess_energy_kwh`.")
    ]
    notes: list[str]
