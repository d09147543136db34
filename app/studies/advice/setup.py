"""What holds for every rung: the settings that the advice makes, and the limits of its choices."""

import math
from collections.abc import Iterator, Set
from dataclasses import dataclass
from typing import Any

from app.core.wording import size_value
from app.db import Connection
from app.model import scenarios
from app.model.evaluator import Model, facts
from app.model.evaluator.memory import remembering
from app.model.scenarios import Scenario
from app.studies.advice import inputs
from app.studies.advice.request import AdviceRequest, Offer
from app.studies.stored import Context
from etl.errors import InputErrors, Refusal
from etl.messages import Message

PV_DEGRADATION_PCT = 0.5

# Income that the recommendation must pay without. It is shown as variants.
_NO_OTHER_INCOME = {"reserve_mw": 0, "dsr_pln_kw_year": 0}
_CHOSEN = {*inputs.TODAY, "c_rate_ch", "c_rate_dis", "allow_night_export"}
_OF_FILES = {"moc_pv_pp", "moc_pv_wz", "moc_wiatr", "new_pv_profiles", "price_series"}
# A price of energy, with the parameter and the value under which it is used.
_USED_UNDER = {
    "fixed_price_pln_mwh": ("contract", "fixed"),
    "zone_prices_pln_mwh": ("contract", "zones"),
    "margin_pln_mwh": ("contract", "spot"),
    "spot_factor": ("contract", "spot"),
    "export_price_pln_mwh": ("export_contract", "fixed"),
    "export_margin_pln_mwh": ("export_contract", "spot"),
    "export_factor": ("export_contract", "spot"),
    "export_floor_pln_mwh": ("export_contract", "spot"),
}


@dataclass(frozen=True)
class Setup:
    """`own` is the scenario as it is stored, and `today` is the first rung.

    `given` are the parameters that the user has set, and `notes` say what was set for the user.
    `inherited` are those that were stored before this study. `offer` is the one offer that may be
    bought, if that is settled.
    """

    scenario: Scenario
    request: AdviceRequest
    offer: Offer | None
    own: Model
    today: Model
    notes: list[Message]
    given: Set[str]
    inherited: dict[str, Any]
    data: facts.Data
    metered: dict[str, float]
    contract: facts.Contract
    pv_pln_kwp: float

    @property
    def parameters(self) -> dict[str, Any]:
        return self.today.parameters

    @property
    def is_household(self) -> bool:
        return inputs.is_household(self.contract.rates)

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

    @property
    def net_billing_room_kwp(self) -> float:
        """Return the new PV that net-billing allows beside all that is installed."""
        if self.parameters["export_contract"] != "net_billing":
            return math.inf
        room_kwp = self.contract.rates["net_billing_up_to_kw"] - self.metered["installed_kw"]
        return max(0, math.floor(100 * room_kwp + 1e-6) / 100)

    @property
    def pv_most_kwp(self) -> float:
        """Return the most new PV that may be advised, or else the pin."""
        if self.request.pv_kwp is not None:
            return self.request.pv_kwp
        return min(self.request.pv_room_kwp, self.net_billing_room_kwp)

    def doubts(self) -> Iterator[Message]:
        """Yield a warning for each price that no rung would use, and for facts that disagree."""
        p = self.parameters
        if (p["contracted_power_mw"] or 0) > (p["pcc_import_mw"] or math.inf):
            yield Message(
                "contract_above_connection",
                "The contracted power ({contracted_kw:,} kW) is above the connection "
                "({connection_kw:,} kW), which an operator does not allow. Check both.",
                contracted_kw=size_value(1000 * p["contracted_power_mw"]),
                connection_kw=size_value(1000 * p["pcc_import_mw"]),
            )
        for name, (kind, needed) in _USED_UNDER.items():
            if name in self.given and p[kind] != needed and p[name] not in (None, []):
                yield Message(
                    "price_not_used",
                    "{name} is given but not used, because {kind} is {value}. It applies with "
                    "{kind}={needed}.",
                    name=name,
                    kind=kind,
                    value=p[kind],
                    needed=needed,
                )
        for name in ("capex_per_kwh", "capex_per_kw"):
            if name in self.given and self.request.batteries:
                yield Message(
                    "price_not_used",
                    "{name} is given but not used, because the offers have their own prices.",
                    name=name,
                )


def check(connection: Connection, scenario: Scenario, request: AdviceRequest) -> None:
    """Refuse what `prepare` would refuse. Nothing is saved."""
    with connection.transaction(force_rollback=True):
        _save(connection, scenario, request)
        inputs.check(connection, scenario, _with_room(request))


def prepare(context: Context, request: AdviceRequest) -> Setup:
    """Save the study's facts, fit the load to the prices, take the snapshot and make today's rung.

    What the advice assumes holds in its rungs alone. It is not saved to the scenario.
    """
    offer = _save(context.connection, context.scenario, request)
    fitted = inputs.fit(context, _with_room(request))
    own = context.model
    context.open_models.enter_context(remembering(own, context.scenario))
    site = own.changed(inputs.TODAY | fitted.changes)
    changed = facts.changed_parameters(site)
    named = {*request.keep, *request.changes, *fitted.changes, *_CHOSEN, *_OF_FILES}
    given = {*changed, *request.keep}
    given |= scenarios.given(context.connection, context.scenario)
    metered = facts.metered(site)
    changes, notes = _assumed(site, request, given, metered["peak_export_kw"])
    today = site.changed(changes)
    setup = Setup(
        context.scenario,
        request,
        offer,
        own,
        today,
        [*fitted.notes, *notes],
        given,
        {name: value for name, value in changed.items() if name not in named},
        facts.data(today),
        metered,
        facts.contract(today),
        facts.new_pv_price_pln_kwp(today),
    )
    if (request.pv_kwp or 0) > setup.net_billing_room_kwp:
        raise Refusal(
            "pin_above_net_billing",
            "New PV is pinned to {kwp:,} kWp, but net-billing allows only {room_kwp:,} kWp more. "
            "Pin less, or choose another export contract.",
            "pv_kwp",
            kwp=size_value(request.pv_room_kwp),
            room_kwp=size_value(setup.net_billing_room_kwp),
        )
    return setup


def _save(connection: Connection, scenario: Scenario, request: AdviceRequest) -> Offer | None:
    """Save the request's parameters, and return its one offer if that is settled."""
    scenarios.require_own(connection, scenario)
    offer, changes = request.chosen_offer(), request.changes
    if refused := scenarios.refusals(connection, changes):
        raise InputErrors([*refused.values()])
    if changes:
        scenarios.give(connection, scenario, changes)
    return offer


def _with_room(request: AdviceRequest) -> AdviceRequest:
    return request.model_copy(update={"pv_max_kwp": request.pv_room_kwp})


def _assumed(
    site: Model, request: AdviceRequest, given: Set[str], peak_export_kw: float
) -> tuple[dict[str, Any], list[Message]]:
    """Return the parameters that the advice sets for every rung, and what to say of them."""
    p, rates, notes = site.parameters, facts.contract(site).rates, []
    unless_given: dict[str, Any] = {}
    if request.pv_room_kwp:
        unless_given["pv_degradation_pct_per_year"] = PV_DEGRADATION_PCT
    if inputs.is_household(rates):
        unless_given["vat_recoverable"] = False
    else:
        export_kw = max(1000 * p["contracted_power_mw"], math.ceil(peak_export_kw - 1e-9))
        unless_given["pcc_export_mw"] = round(export_kw / 1000, 12)
    if p["contract"] != "spot":
        unless_given["allow_battery_export"] = False
    changes = {name: value for name, value in unless_given.items() if name not in given}

    if not (p | changes)["vat_recoverable"]:
        prices = {name: p[name] for name in ("capex_per_kwh", "capex_per_kw") if name not in given}
        if not is_pv_price_given(p):
            prices["capex_new_pv_per_kwp"] = facts.new_pv_price_pln_kwp(site)
        changes |= {n: round(pln * (1 + rates["vat_pct"] / 100), 6) for n, pln in prices.items()}
        if prices:
            notes.append(
                Message(
                    "assumed_prices_have_vat",
                    "The savings include VAT, so {vat_pct}% is added to each price of equipment "
                    "that is assumed. A price that is given must include it.",
                    vat_pct=size_value(rates["vat_pct"]),
                )
            )
    if p["export_contract"] == "net_billing":
        changes["allow_battery_export"] = False
        notes.append(
            Message(
                "prosumer_battery_keeps_its_energy",
                "Under net-billing the battery does not export: a prosumer may not resell energy "
                "that it has bought.",
            )
        )
    if overruled := [name for name in (*request.keep, *request.set) if name in _CHOSEN]:
        notes.append(
            Message(
                "advice_chooses_itself",
                "The advice chooses these itself, so the values given are not used: {names}.",
                names=list(dict.fromkeys(overruled)),
            )
        )
    return changes | _NO_OTHER_INCOME | {"allow_night_export": False}, notes


def is_pv_price_given(p: dict[str, Any]) -> bool:
    """Return whether the stored parameters price all new PV."""
    profiles, prices = (p["new_pv_profiles"] or "").split(","), p["new_pv_prices_pln_kwp"]
    is_each_priced = len(prices) >= len(profiles) and all(prices)
    return p["capex_new_pv_per_kwp"] is not None or p["capex_pv_per_kwp"] > 0 or is_each_priced
