"""What an advice rests on, in sentences."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from app.core.language.values import WARSAW
from app.core.wording import size_value
from app.studies.advice import inputs
from app.studies.advice.alternatives import marked_as_assumed
from app.studies.advice.declaration import Fact
from app.studies.advice.ladder import Ladder
from app.studies.advice.setup import Setup
from etl.messages import Message

Run = Mapping[str, Any]

# By the code of a sentence, or the name of a fact.
# They are for the analyst, so the client's page leaves them out.
_HINTS = {
    "battery_price": Message("hint_offers", "Give real offers with --batteries."),
    "pv_price": Message(
        "hint_pv_price", "The parameter capex_new_pv_per_kwp sets the price of new PV."
    ),
    "contract": Message(
        "hint_contract",
        "Give the energy contract with --set margin_pln_mwh=N, or with --set contract=fixed and "
        "--set fixed_price_pln_mwh=N.",
    ),
    "fixed_price_pln_mwh": Message("hint_price", "Give it with --set fixed_price_pln_mwh=N."),
    "export_kw": Message(
        "hint_connection", "Give the terms of the connection with --export-kw and --connection-kw."
    ),
    **inputs.HINTS,
}
_ALWAYS_STATED = (
    "contract",
    "fixed_price_pln_mwh",
    "export_kw",
    "battery_price",
    "pv_price",
    "income_tax_pct",
    "stored_parameters",
)


def hints(assumed: Iterable[Message], facts: Iterable[Fact]) -> list[Message]:
    """Return how to change what is assumed."""
    names = [fact["name"] for fact in facts if fact["source"] == "assumed"]
    return [_HINTS[key] for key in (*names, *(each.code for each in assumed)) if key in _HINTS]


def assumptions(ladder: Ladder, run: Run, facts: Iterable[Fact]) -> Iterator[Message]:
    """Yield what the advice rests on. `run` is that of the recommended rung."""
    setup = ladder.setup
    yield _period(run)
    for fact in facts:
        statement = Message.from_record(fact["statement"])
        if fact["source"] == "assumed":
            yield marked_as_assumed(statement)
        elif fact["name"] in _ALWAYS_STATED:
            yield statement
    yield from setup.notes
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
        "grant_pct": size_value(p["grant_pct"]),
    }
    return Message(
        "advice_period",
        "Every year is taken to be like {first} to {last}, with the network rates of {year}. "
        "Amounts are {vat}, with a grant of {grant_pct}%.",
        **values,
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
    if p["contract"] == "zones" or any(p[name] not in (None, []) for name in typed):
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
