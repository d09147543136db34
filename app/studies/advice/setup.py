"""What holds for every rung: the settings that the advice makes, and the limits of its choices."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from app.core import progress
from app.db import Connection, connect
from app.model import evaluator, prices, scenarios
from app.model.evaluator import Model, facts
from app.model.scenarios import Scenario
from app.studies.advice.request import AdviceRequest
from app.studies.stored import Context
from etl.errors import InputErrors, Refusal
from etl.messages import Message

PV_DEGRADATION_PCT = 0.5

# The site as it is today. The advice is for one that has no battery yet.
_TODAY = {"emax": 0, "new_pv_mw": 0, "contracted_power_with_battery_mw": None, "strategy": "greedy"}
# Income that the recommendation must pay without. It is shown as variants.
_NO_OTHER_INCOME = {"reserve_mw": 0, "dsr_pln_kw_year": 0}
_CHOSEN = {*_TODAY, "c_rate_ch", "c_rate_dis", "allow_night_export"}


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


def check(connection: Connection, scenario: Scenario, request: AdviceRequest) -> int | None:
    """Refuse, at once, for all that is missing.

    Returns the year that the load must move to because only that year has prices, or None.
    """
    with evaluator.live(connection, scenario) as own:
        today = own.changed(_TODAY)
        data = facts.data(today)
        if missing := list(_missing(today, data, request)):
            raise InputErrors(missing)
        if data.has_prices or request.fetch_prices:
            return None
        if not (year := facts.later_year_with_prices(today)):
            facts.require_steps(today)
        return year


def prepare(context: Context, request: AdviceRequest) -> Setup:
    """Find prices for the load, take the snapshot, and make today's rung.

    Only the parameters that fit the load to the prices are saved to the scenario itself.
    """
    notes = _fit_to_prices(context, request)
    own = context.model
    site = own.changed(_TODAY)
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
    if _is_household(facts.contract(site).rates) and "vat_recoverable" not in given:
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


def _fit_to_prices(context: Context, request: AdviceRequest) -> list[Message]:
    """Fetch the prices, or move the load to those that are stored. Returns what to say of that."""
    connection, scenario = context.connection, context.scenario
    year = check(connection, scenario, request)
    if request.fetch_prices:
        with connect(context.url, autocommit=True) as feed_connection:
            fetched = prices.fetch_for_load(connection, scenario, progress.report, feed_connection)
        scenarios.save(connection, scenario, fetched.changes)
        return list(fetched.messages)
    if year is None:
        return []
    scenarios.save(connection, scenario, {"profile_year": year})
    return [
        Message(
            "load_moved_to_prices",
            "The prices do not cover the load's own dates, so the load is moved to {year}.",
            year=str(year),
        )
    ]


def _missing(today: Model, data: facts.Data, request: AdviceRequest) -> Iterator[Refusal]:
    p = today.parameters
    if data.step_minutes is None:
        yield Refusal("advice_needs_load", "The site has no load: give its meter file.", "load")
    if p["tariff"] == "none":
        yield Refusal("advice_needs_tariff", "The tariff is missing.", "tariff")
    if p["contracted_power_mw"] is None and not _is_household(facts.contract(today).rates):
        yield Refusal(
            "advice_needs_contract",
            "The contracted power (contracted_power_mw) is missing: see the invoice's moc umowna.",
            "contracted_power_mw",
        )
    if not data.has_any_prices and not request.fetch_prices:
        yield Refusal("advice_needs_prices", "The day-ahead prices are missing.", "prices")
    if request.pv_max_kwp and not data.has_pv_profile:
        yield Refusal(
            "advice_needs_pv_profile", "New PV (pv_max_kwp) needs a PV profile.", "pv_profile"
        )


def _is_household(rates: Mapping[str, Any]) -> bool:
    return (rates["tariff_group"] or "").startswith("G")
