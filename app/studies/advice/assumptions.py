"""What an advice rests on, in sentences."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from app.core.language.values import WARSAW
from app.core.wording import size_value
from app.studies.advice import inputs
from app.studies.advice.ladder import Ladder
from app.studies.advice.setup import Setup
from etl.messages import Message

Run = Mapping[str, Any]

# By the code of the assumption. They are for the analyst, so the client's page leaves them out.
_HINTS = {
    "advice_battery_price_assumed": Message("hint_offers", "Give real offers with --batteries."),
    "advice_pv_price_assumed": Message(
        "hint_pv_price", "The parameter capex_new_pv_per_kwp sets the price of new PV."
    ),
    **inputs.HINTS,
}


def hints(assumed: Iterable[Message]) -> list[Message]:
    """Return how to change what is assumed."""
    return [_HINTS[each.code] for each in assumed if each.code in _HINTS]


def assumptions(ladder: Ladder, run: Run) -> Iterator[Message]:
    """Yield what the advice rests on. `run` is that of the recommended rung."""
    setup = ladder.setup
    yield _period(run)
    yield from setup.notes
    yield from _prices_of_equipment(setup)
    yield from inputs.generation(run)
    yield from _contract(setup)
    if ladder.recommended.design.pv_kwp:
        yield Message(
            "advice_reactive_energy",
            "PV lowers the import of active energy alone, so it can bring a fee for reactive "
            "energy, which is not counted.",
        )


def _period(run: Run) -> Message:
    first, end = (datetime.fromisoformat(run[name]) for name in ("start_utc", "end_utc"))
    p = run["parameters"]
    values = {
        "first": f"{first.astimezone(WARSAW):%Y-%m-%d}",
        "last": f"{(end - timedelta(seconds=1)).astimezone(WARSAW):%Y-%m-%d}",
        "year": str(run["rates"]["tariff_year"]),
        "vat": Message("net_of_vat", "net of VAT")
        if p["vat_recoverable"]
        else Message("with_vat", "with VAT"),
        "tax_pct": size_value(p["income_tax_pct"]),
        "grant_pct": size_value(p["grant_pct"]),
    }
    values["energy"] = (
        Message("at_day_ahead", "at day-ahead prices")
        if p["contract"] == "spot"
        else Message("at_contract_prices", "at the contract's prices")
    )
    return Message(
        "advice_period",
        "Every year is taken to be like {first} to {last}, with energy bought {energy} and the "
        "network rates of {year}. Amounts are {vat}, with an income tax of {tax_pct}% and a grant "
        "of {grant_pct}%.",
        **values,
    )


def _prices_of_equipment(setup: Setup) -> Iterator[Message]:
    p = setup.parameters
    if not setup.request.batteries:
        yield Message(
            "advice_battery_price_assumed",
            "The battery's price is an assumption: {per_kwh:,} PLN/kWh, {per_kw:,} PLN/kW and "
            "{fixed_pln:,} PLN for the site.",
            per_kwh=size_value(p["capex_per_kwh"]),
            per_kw=size_value(p["capex_per_kw"]),
            fixed_pln=size_value(p["capex_fixed_pln"]),
        )
    if setup.request.pv_max_kwp:
        yield Message(
            "advice_pv_price_assumed",
            "The price of new PV is an assumption: {per_kwp:,} PLN/kWp. Its savings "
            "fall by {degradation_pct}% a year.",
            per_kwp=size_value(setup.pv_pln_kwp),
            degradation_pct=size_value(p["pv_degradation_pct_per_year"]),
        )


def _contract(setup: Setup) -> Iterator[Message]:
    if setup.hides_peaks and setup.contract_range_kw:
        yield Message(
            "advice_peaks_hidden",
            "Steps of {minutes} minutes hide the 15-minute peaks, so no lower contracted power is "
            "advised.",
            minutes=setup.data.step_minutes,
        )
    p = setup.parameters
    typed = ("network_variable_pln_mwh", "network_fixed_pln_kw_month", "network_fixed_pln_month")
    if p["contract"] == "zones" or any(name in setup.changed for name in typed):
        yield Message(
            "advice_group_kept",
            "The rates or zone prices that were typed fit the tariff {tariff} alone, so it "
            "is kept.",
            tariff=p["tariff"],
        )
    elif not setup.contract.other_tariffs:
        yield Message(
            "advice_no_other_group",
            "No other group of this operator and class is stored, so the tariff {tariff} is kept.",
            tariff=p["tariff"],
        )
