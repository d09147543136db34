"""What the advice takes in: whether the data are enough, and how they are fitted together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from app.core import progress
from app.core.wording import size_value
from app.db import Connection, connect
from app.model import evaluator, prices, scenarios
from app.model.evaluator import Model, facts
from app.model.scenarios import Scenario
from app.studies.advice.request import AdviceRequest
from app.studies.stored import Context
from etl.errors import InputErrors, Refusal
from etl.messages import Message

# The site as it is today. The advice is for one that has no battery yet.
TODAY = {"emax": 0, "new_pv_mw": 0, "contracted_power_with_battery_mw": None, "strategy": "greedy"}

# By the code of the assumption.
HINTS = {
    "advice_generation_today": Message(
        "hint_installed",
        "The parameters moc_pv_pp, moc_pv_wz and moc_wiatr set the installed power.",
    ),
    "advice_load_rebuilt": Message(
        "hint_load_is_consumption",
        "If the file is already the whole consumption, add --load-is consumption.",
    ),
    "advice_load_is_consumption": Message(
        "hint_load_is_import", "If the file shows only import, add --load-is import."
    ),
    "advice_generation_unknown": Message(
        "hint_generation", "Give the generation with --generation."
    ),
}


@dataclass(frozen=True)
class Inputs:
    """`changes` are parameters for every rung, and `notes` say what was done to the data."""

    changes: dict[str, object]
    notes: list[Message]


def fit(context: Context, request: AdviceRequest) -> Inputs:
    """Return how the data are used, or refuse them. Call it before `context.model` is read."""
    return Inputs({}, _fit_to_prices(context, request))


def check(connection: Connection, scenario: Scenario, request: AdviceRequest) -> int | None:
    """Refuse, at once, for all that is missing.

    Returns the year that the load must move to because only that year has prices, or None.
    """
    with evaluator.live(connection, scenario) as own:
        today = own.changed(TODAY)
        data = facts.data(today)
        if missing := list(_missing(today, data, request)):
            raise InputErrors(missing)
        if data.has_prices or request.fetch_prices:
            return None
        if not (year := facts.later_year_with_prices(today)):
            facts.require_steps(today)
        return year


def generation(run: Mapping[str, Any]) -> Iterator[Message]:
    """Yield what a rung's run takes the site to generate today, and its load to be."""
    p, used = run["parameters"], {each["input"] for each in run["inputs"]}
    pv_kwp = 1000 * sum(p[f"moc_{name}"] for name in used & {"pv_pp", "pv_wz"})
    wind_kw = 1000 * p["moc_wiatr"] * ("wiatr" in used)
    codes = {finding["code"] for finding in run["findings"]}
    if pv_kwp or wind_kw:
        yield Message(
            "advice_generation_today",
            "The site is taken to own {pv_kwp:,} kWp of PV and {wind_kw:,} kW of wind today.",
            pv_kwp=size_value(pv_kwp),
            wind_kw=size_value(wind_kw),
        )
    if "load_rebuilt" in codes:
        yield Message(
            "advice_load_rebuilt",
            "The load is rebuilt from the meter as import + generation − export.",
        )
    elif pv_kwp or wind_kw:
        yield Message(
            "advice_load_is_consumption",
            "The load is taken as the whole consumption, before own generation.",
        )
    elif "load_is_import" in codes:
        yield Message(
            "advice_generation_unknown",
            "The meter shows export, but no generation is given, so that surplus is left out and a "
            "battery may earn more.",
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
    if p["contracted_power_mw"] is None and not is_household(facts.contract(today).rates):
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


def is_household(rates: Mapping[str, Any]) -> bool:
    return (rates["tariff_group"] or "").startswith("G")
