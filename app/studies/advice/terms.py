"""What holds for every rung: the settings that the advice makes, and the limits of its choices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from app.studies.advice.request import AdviceRequest
from etl.errors import InputError
from etl.messages import N_, Message

PV_DEGRADATION_PCT = 0.5

# The site as it is today. The advice is for one that has no battery yet.
_TODAY = {"emax": 0, "new_pv_mw": 0, "contracted_power_with_battery_mw": None, "strategy": "greedy"}
# Income that the recommendation must pay without. It is shown as variants.
_NO_OTHER_INCOME = {"reserve_mw": 0, "dsr_pln_kw_year": 0}
_CHOSEN = {*_TODAY, "c_rate_ch", "c_rate_dis", "allow_night_export"}

_P = "params.with_changes(params.of_scenario(%(site)s, %(name)s), %(changes)s)"
_FACTS = f"""
    select to_jsonb(p) as parameters, params.changed_from_defaults(to_jsonb(p)) as changed,
        to_jsonb(util.rates(p)) as rates, util.vat_factor(p, util.rates(p)) as vat_factor,
        array(select util.alternative_tariffs(p)) as other_tariffs,
        util.has_new_pv_profile(%(site)s, p) as pv_profile,
        util.new_pv_price_pln_kwp(p) as pv_pln_kwp,
        axis.step_minutes, util.has_prices(p.price_series, axis.period, p.max_gap_h) as has_prices,
        util.span(('', p.price_series)) is not null as has_any_prices,
        (select to_jsonb(r) from util.contract_range_kw(p, 1000 * p.contracted_power_mw) as r)
            as contracts
    from {_P} as p left join util.time_axis(%(site)s, p) as axis on true
"""
# The newest later year that the prices cover.
_LATER_YEAR = f"""
    select max(year)
    from {_P} as p, generate_series(
        date_part('year', lower(util.span((%(site)s, 'load'))) + interval '1 day')::integer + 1,
        date_part('year', upper(util.span(('', p.price_series))))::integer
    ) as year, jsonb_populate_record(p, jsonb_build_object('profile_year', year)) as moved
    where case when num_nonnulls(p.profile_year, p.period_start, p.period_end) = 0 then
        util.has_prices(p.price_series, (util.time_axis(%(site)s, moved)).period, p.max_gap_h)
    end
"""


@dataclass(frozen=True)
class Terms:
    """`changes` make today's rung of the scenario, and `parameters` are all of that rung's.

    `changed` are those that differ from their defaults. `notes` say what was set for the user.
    `offered` is the scenario's own other income, which no rung has.
    """

    scenario: Scenario
    request: AdviceRequest
    changes: dict[str, Any]
    notes: list[Message]
    offered: dict[str, float]
    parameters: dict[str, Any]
    changed: dict[str, Any]
    rates: dict[str, Any]
    vat_factor: float
    other_tariffs: list[str]
    pv_pln_kwp: float
    step_minutes: int
    contracts: dict[str, float]

    @property
    def contracted_kw(self) -> float | None:
        contracted_mw = self.parameters["contracted_power_mw"]
        return None if contracted_mw is None else round(1000 * contracted_mw, 6)

    @property
    def hides_peaks(self) -> bool:
        return self.step_minutes > 15

    @property
    def contract_range_kw(self) -> tuple[float, float] | None:
        """None where the contract is not a choice, because nothing is billed by the kW."""
        today_kw = self.contracted_kw
        if today_kw is None or not self.rates["network_fixed_pln_kw_month"]:
            return None
        lowest_kw = today_kw if self.hides_peaks else self.contracts["lowest_kw"]
        highest_kw = float(self.contracts["highest_kw"])
        return lowest_kw, max(today_kw, highest_kw // 1) if math.isfinite(highest_kw) else math.inf

    def is_given(self, name: str) -> bool:
        return name in self.changed or name in self.request.keep


def check(connection: Connection, scenario: Scenario, request: AdviceRequest) -> None:
    """Refuse, in one message, for all that is missing."""
    facts = _facts(connection, scenario, _TODAY)
    p, missing = facts["parameters"], []
    if facts["step_minutes"] is None:
        missing.append(
            N_('The site has no load: give its meter file, as in "energia advise FILE".')
        )
    if p["tariff"] == "none":
        missing.append(
            N_(
                'The tariff is missing: give it with --tariff. "energia tariff list" shows the '
                "names."
            )
        )
    if p["contracted_power_mw"] is None and not _is_household(facts["rates"]):
        missing.append(
            N_(
                "The contracted power (contracted_power_mw) is missing: give the invoice's moc "
                "umowna with --contracted-kw."
            )
        )
    if not facts["has_any_prices"] and not request.fetch_prices:
        missing.append(
            N_(
                "The day-ahead prices are missing: give a file with --prices, or get them from "
                "PSE with --fetch-prices."
            )
        )
    if request.pv_max_kwp and not facts["pv_profile"]:
        missing.append(
            N_(
                "New PV (pv_max_kwp) needs a PV profile: give one with --pv-profile. PVGIS and "
                '"energia pv simulate" make such files.'
            )
        )
    if missing:
        raise InputError(" ".join(missing))
    key = _key(scenario, _TODAY)
    if not (facts["has_prices"] or request.fetch_prices or scalar(connection, _LATER_YEAR, key)):
        connection.execute(f"select util.required_base(%(site)s, {_P})", key)  # names what lacks


def agree(
    connection: Connection, scenario: Scenario, request: AdviceRequest, notes: list[Message]
) -> Terms:
    """Saves `profile_year` where only a later year has prices; the rest is for the rungs alone."""
    check(connection, scenario, request)
    facts = _facts(connection, scenario, _TODAY)
    changes: dict[str, Any] = _TODAY | _NO_OTHER_INCOME | {"allow_night_export": False}
    offered = {name: facts["parameters"][name] for name in _NO_OTHER_INCOME}
    notes, given = list(notes), {*facts["changed"], *request.keep}
    if not facts["has_prices"] and (
        year := scalar(connection, _LATER_YEAR, _key(scenario, _TODAY))
    ):
        changes["profile_year"] = year
        scenarios.save(connection, scenario, {"profile_year": year})
        notes.append(
            Message(
                "load_moved_to_prices",
                "The prices do not cover the load's own dates, so the load is moved to {year}.",
                year=str(year),
            )
        )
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
    if _is_household(facts["rates"]) and "vat_recoverable" not in given:
        changes["vat_recoverable"] = False
    if facts["parameters"]["export_contract"] == "net_billing":
        changes["allow_battery_export"] = False
        notes.append(
            Message(
                "prosumer_battery_keeps_its_energy",
                "Under net-billing the battery does not export: a prosumer may not resell energy "
                "that it has bought.",
            )
        )
    facts = _facts(connection, scenario, changes)
    known = {name: facts[name] for name in Terms.__annotations__ if name in facts}
    return Terms(scenario, request, changes, notes, offered, **known)


def _facts(
    connection: Connection, scenario: Scenario, changes: Mapping[str, Any]
) -> dict[str, Any]:
    return connection.execute(_FACTS, _key(scenario, changes)).fetchall()[0]


def _key(scenario: Scenario, changes: Mapping[str, Any]) -> dict[str, object]:
    return {**vars(scenario), "changes": Jsonb(dict(changes))}


def _is_household(rates: Mapping[str, Any]) -> bool:
    return (rates["tariff_group"] or "").startswith("G")
