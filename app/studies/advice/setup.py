"""What holds for every rung: the settings that the advice makes, and the limits of its choices."""

import math
from dataclasses import dataclass
from typing import Any

from app.model.evaluator import Model, facts
from app.model.scenarios import Scenario
from app.studies.advice import inputs
from app.studies.advice.request import AdviceRequest
from app.studies.stored import Context
from etl.messages import Message

PV_DEGRADATION_PCT = 0.5

# Income that the recommendation must pay without. It is shown as variants.
_NO_OTHER_INCOME = {"reserve_mw": 0, "dsr_pln_kw_year": 0}
_CHOSEN = {*inputs.TODAY, "c_rate_ch", "c_rate_dis", "allow_night_export"}


@dataclass(frozen=True)
class Setup:
    """`own` is the scenario as it is stored, and `today` is the first rung.

    `changed` are today's parameters that differ from their defaults. `notes` say what was set for
    the user.
    """

    scenario: Scenario
    request: AdviceRequest
    own: Model
    today: Model
    notes: list[Message]
    changed: dict[str, Any]
    data: facts.Data
    contract: facts.Contract
    pv_pln_kwp: float

    @property
    def parameters(self) -> dict[str, Any]:
        return self.today.parameters

    @property
    def contracted_kw(self) -> float | None:
        contracted_mw = self.parameters["contracted_power_mw"]
        return None if contracted_mw is None else round(1000 * contracted_mw, 6)

    @property
    def hides_peaks(self) -> bool:
        return (self.data.step_minutes or 0) > 15

    @property
    def contract_range_kw(self) -> tuple[float, float] | None:
        """Return the lowest and the highest contract to try, or None if no kW is paid for."""
        today_kw = self.contracted_kw
        if today_kw is None or not self.contract.rates["network_fixed_pln_kw_month"]:
            return None
        lowest_kw = today_kw if self.hides_peaks else self.contract.lowest_kw
        highest_kw = float(self.contract.highest_kw)
        return lowest_kw, max(today_kw, highest_kw // 1) if math.isfinite(highest_kw) else math.inf

    def is_given(self, name: str) -> bool:
        return name in self.changed or name in self.request.keep


def prepare(context: Context, request: AdviceRequest) -> Setup:
    """Find prices for the load, take the snapshot, and make today's rung.

    Only the parameters that fit the load to the prices are saved to the scenario itself.
    """
    fitted = inputs.fit(context, request)
    notes = list(fitted.notes)
    own = context.model
    site = own.changed(inputs.TODAY | fitted.changes)
    changes: dict[str, Any] = _NO_OTHER_INCOME | {"allow_night_export": False}
    given = {*facts.changed_parameters(site), *request.keep}
    if overruled := [name for name in request.keep if name in _CHOSEN]:
        notes.append(
            Message(
                "advice_chooses_itself",
                "The advice chooses these itself, so the values given are not used: {names}.",
                names=overruled,
            )
        )
    if request.pv_max_kwp and "pv_degradation_pct_per_year" not in given:
        changes["pv_degradation_pct_per_year"] = PV_DEGRADATION_PCT
    if inputs.is_household(facts.contract(site).rates) and "vat_recoverable" not in given:
        changes["vat_recoverable"] = False
    if site.parameters["export_contract"] == "net_billing":
        changes["allow_battery_export"] = False
        notes.append(
            Message(
                "prosumer_battery_keeps_its_energy",
                "Under net-billing the battery does not export: a prosumer may not resell energy "
                "that it has bought.",
            )
        )
    today = site.changed(changes)
    return Setup(
        context.scenario,
        request,
        own,
        today,
        notes,
        facts.changed_parameters(today),
        facts.data(today),
        facts.contract(today),
        facts.new_pv_price_pln_kwp(today),
    )
