"""The facts that an advice rests on, with their sources and their alternatives."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from app.core.wording import size_value
from app.model.evaluator import Changes
from app.model.scenarios import changes_text
from app.studies.advice.design import Design
from app.studies.advice.ladder import Ladder
from app.studies.advice.setup import Setup, is_pv_price_given
from etl.messages import Message, joined

DEARER = 1.2
FIXED_PRICE_PLN_MWH = 550
FIXED_COST_PLN = 30_000
INCOME_TAX_PCT = 19

Source = Literal["given", "read", "assumed"]


@dataclass(frozen=True)
class Alternative:
    """`words` begin a sentence. `changes` gives the parameters that put a design under it."""

    words: Message
    changes: Callable[[Design], Changes]


@dataclass(frozen=True)
class Premise:
    name: str
    value: Any
    source: Source
    statement: Message
    alternative: Alternative | None = None


def premises(ladder: Ladder) -> Iterator[Premise]:
    """Yield what was read of the site, and then what was given or is assumed."""
    setup = ladder.setup
    yield from _of_site(setup)
    yield from _energy_price(setup)
    yield _export(setup)
    if setup.contracted_kw is not None:
        yield _connection(ladder)
    if battery := ladder.rung("battery"):
        yield from _battery_prices(setup, battery.design)
    if ladder.rung("pv"):
        yield _pv_price(setup)
    yield _income_tax(setup)
    if ladder.free.year.unserved_pln:
        yield _unserved_load(setup)
    if setup.inherited:
        statement = Message(
            "fact_inherited",
            "These parameters were stored earlier, and still apply: {settings}.",
            settings=changes_text(setup.inherited),
        )
        yield Premise("stored_parameters", setup.inherited, "given", statement)


def _premise(
    name: str, value: Any, is_given: bool, statement: Message, words: Message, changes: Changes
) -> Premise:
    if is_given:
        return Premise(name, value, "given", statement)
    return Premise(name, value, "assumed", statement, Alternative(words, lambda _: changes))


def _of_site(setup: Setup) -> Iterator[Premise]:
    tariff, mwh = setup.parameters["tariff"], setup.metered["annual_load_mwh"]
    peak_kw = setup.metered["peak_load_kw"]
    yield Premise(
        "annual_load_mwh",
        mwh,
        "read",
        Message(
            "fact_load",
            "The site uses {mwh:,} MWh a year, with a peak of {peak_kw:,} kW.",
            mwh=_shown(mwh),
            peak_kw=_shown(peak_kw),
        ),
    )
    statement = Message(
        "fact_days",
        "The load covers {days:,} days, in steps of {minutes} minutes.",
        days=setup.data.days,
        minutes=setup.data.step_minutes,
    )
    yield Premise("days", setup.data.days, "read", statement)
    statement = Message("fact_tariff", "Today's tariff is {tariff}.", tariff=tariff)
    yield Premise("tariff", tariff, "given", statement)
    if kw := setup.contracted_kw:
        statement = Message(
            "fact_power", "Today's contracted power is {kw:,} kW.", kw=size_value(kw)
        )
        yield Premise("contracted_kw", kw, "given", statement)


def _energy_price(setup: Setup) -> Iterator[Premise]:
    p, given = setup.parameters, setup.given
    if p["contract"] == "zones":
        prices = [size_value(price) for price in p["zone_prices_pln_mwh"]]
        statement = Message(
            "fact_zone_prices", "Energy costs {prices} PLN/MWh by zone, net of VAT.", prices=prices
        )
        yield Premise("contract", "zones", "given", statement)
    elif p["contract"] == "fixed":
        price = p["fixed_price_pln_mwh"]
        statement = Message("fact_fixed", "Energy is bought at a fixed price.")
        yield Premise("contract", "fixed", "given", statement)
        yield _premise(
            "fixed_price_pln_mwh",
            price,
            "fixed_price_pln_mwh" in given,
            Message(
                "fact_fixed_price",
                "The price of energy is {price:,} PLN/MWh, net of VAT.",
                price=size_value(price),
            ),
            Message("if_price", "If it is {price:,} PLN/MWh", price=FIXED_PRICE_PLN_MWH),
            {"fixed_price_pln_mwh": FIXED_PRICE_PLN_MWH},
        )
    else:
        yield _spot_contract(setup)


def _spot_contract(setup: Setup) -> Premise:
    p, price = setup.parameters, setup.metered["mean_price_pln_mwh"]
    if (p["spot_factor"], p["margin_pln_mwh"]) == (1, 0):
        terms = Message("fact_spot", "Energy is bought at day-ahead prices, with no margin.")
    else:
        terms = Message(
            "fact_spot_margin",
            "Energy is bought at {factor} times the day-ahead price, plus {margin:,} PLN/MWh.",
            factor=size_value(p["spot_factor"]),
            margin=size_value(p["margin_pln_mwh"]),
        )
    mean = Message(
        "fact_mean_price", "That is {price:,.0f} PLN/MWh on average today.", price=price or 0
    )
    fixed: dict[str, object] = {"contract": "fixed", "fixed_price_pln_mwh": max(0, price or 0)}
    if "allow_battery_export" not in setup.given:
        fixed["allow_battery_export"] = False
    return _premise(
        "contract",
        "spot",
        bool(setup.given & {"contract", "margin_pln_mwh", "spot_factor"}),
        joined(terms, mean if price else None),
        Message("if_fixed", "If the price is fixed at that average instead"),
        fixed,
    )


def _export(setup: Setup) -> Premise:
    p, today_kw = setup.parameters, setup.metered["peak_export_kw"]
    kw = None if p["pcc_export_mw"] is None else round(1000 * p["pcc_export_mw"], 6)
    if kw == 0:
        statement = Message("fact_no_export", "The site may not export.")
    else:
        limit = Message("export_unlimited", "The site may export without a limit.")
        if kw:
            limit = Message("export_limit", "The site may export {kw:,} kW.", kw=size_value(kw))
        keeps = Message("battery_keeps_energy", "A battery does not export.")
        statement = joined(limit, _export_price(p), None if p["allow_battery_export"] else keeps)
    words = Message("if_no_export", "If it may not export at all")
    if today_kw:
        words = Message(
            "if_export_stays", "If it may export only today's {kw:,} kW", kw=_shown(today_kw)
        )
    changes = {"pcc_export_mw": today_kw / 1000}
    return _premise("export_kw", kw, "pcc_export_mw" in setup.given, statement, words, changes)


def _export_price(p: dict[str, Any]) -> Message:
    if p["export_contract"] == "net_billing":
        return Message("export_net_billing", "Export is settled by net-billing.")
    if p["export_contract"] == "fixed":
        price = size_value(p["export_price_pln_mwh"])
        return Message("export_fixed", "Export earns {price:,} PLN/MWh.", price=price)
    if (p["export_factor"], p["export_margin_pln_mwh"]) == (1, 0):
        return Message("export_spot", "Export earns the market price.")
    return Message(
        "export_spot_margin",
        "Export earns {factor} times the market price, less {margin:,} PLN/MWh.",
        factor=size_value(p["export_factor"]),
        margin=size_value(p["export_margin_pln_mwh"]),
    )


def _connection(ladder: Ladder) -> Premise:
    setup = ladder.setup
    today_kw, import_mw = setup.contracted_kw or 0, setup.parameters["pcc_import_mw"]
    kw = max(today_kw, ladder.recommended.design.contracted_kw or 0)
    kw = kw if import_mw is None else round(1000 * import_mw, 6)
    statement = Message(
        "fact_connection", "The connection allows a contract of {kw:,} kW.", kw=size_value(kw)
    )
    if import_mw is not None:
        return Premise("connection_kw", kw, "given", statement)
    words = Message(
        "if_contract_stays", "If the contract may not rise above {kw:,} kW", kw=size_value(today_kw)
    )
    most_kw = today_kw if kw > today_kw else math.inf  # Otherwise the advice needs no rise.
    alternative = Alternative(words, lambda design: design.within(most_kw).contract_changes)
    return Premise("connection_kw", kw, "assumed", statement, alternative)


def _battery_prices(setup: Setup, design: Design) -> Iterator[Premise]:
    p = setup.parameters | design.changes
    has_offers = bool(setup.request.batteries)
    statement = Message(
        "fact_battery_price",
        "The battery costs {per_kwh:,} PLN/kWh and {per_kw:,} PLN/kW.",
        per_kwh=_shown(p["capex_per_kwh"]),
        per_kw=_shown(p["capex_per_kw"]),
    )
    if "capex_per_kwh" in setup.given and "capex_per_kw" not in setup.given:
        statement = joined(statement, Message("per_kw_assumed", "The price for a kW is assumed."))
    if has_offers and design.offer:
        statement = Message(
            "fact_offer_price",
            'One "{name}" costs {price_pln:,.0f} PLN.',
            name=design.offer.name,
            price_pln=design.offer.price_pln,
        )
    yield _premise(
        "battery_price",
        p["capex_per_kwh"],
        has_offers or "capex_per_kwh" in setup.given,
        statement,
        Message("if_battery_dearer", "If the battery costs 20% more"),
        {name: DEARER * p[name] for name in ("capex_per_kwh", "capex_per_kw")},
    )
    is_given = "capex_fixed_pln" in setup.given or "capex_fixed_pln" in design.changes
    if is_given or not setup.is_household:
        yield _premise(
            "capex_fixed_pln",
            p["capex_fixed_pln"],
            is_given,
            Message(
                "fact_fixed_cost",
                "Design, installation and connection add {pln:,.0f} PLN to the battery's price.",
                pln=p["capex_fixed_pln"],
            ),
            Message("if_fixed_cost", "If they add {pln:,} PLN", pln=FIXED_COST_PLN),
            {"capex_fixed_pln": FIXED_COST_PLN},
        )


def _pv_price(setup: Setup) -> Premise:
    p = setup.parameters
    statement = Message(
        "fact_pv_price",
        "New PV costs {per_kwp:,} PLN/kWp, and its savings fall by {degradation_pct}% a year.",
        per_kwp=_shown(setup.pv_pln_kwp),
        degradation_pct=size_value(p["pv_degradation_pct_per_year"]),
    )
    if any(p["new_pv_prices_pln_kwp"]):
        prices = [size_value(each or setup.pv_pln_kwp) for each in p["new_pv_prices_pln_kwp"]]
        own = Message("fact_pv_prices", "Its profiles have own prices: {prices}.", prices=prices)
        statement = joined(statement, own)
    return _premise(
        "pv_price",
        setup.pv_pln_kwp,
        is_pv_price_given(setup.own.parameters),
        statement,
        Message("if_pv_dearer", "If new PV costs 20% more"),
        {"capex_new_pv_per_kwp": DEARER * setup.pv_pln_kwp},
    )


def _income_tax(setup: Setup) -> Premise:
    pct = setup.parameters["income_tax_pct"]
    statement = Message("fact_tax", "The income tax on the savings is {pct}%.", pct=size_value(pct))
    is_given = "income_tax_pct" in setup.given
    if setup.is_household and not is_given:  # A household pays none on what it saves.
        return Premise("income_tax_pct", pct, "assumed", statement)
    words = Message("if_tax", "If it is {pct}%", pct=INCOME_TAX_PCT)
    changes = {"income_tax_pct": INCOME_TAX_PCT}
    return _premise("income_tax_pct", pct, is_given, statement, words, changes)


def _unserved_load(setup: Setup) -> Premise:
    price = setup.parameters["unserved_cost_pln_mwh"]
    return _premise(
        "unserved_cost_pln_mwh",
        price,
        "unserved_cost_pln_mwh" in setup.given,
        Message(
            "fact_unserved",
            "Load that the connection cannot carry is worth {price:,} PLN/MWh.",
            price=size_value(price),
        ),
        Message("if_bill_alone", "If only the bill counts"),
        {"unserved_cost_pln_mwh": 0},
    )


def _shown(value: float) -> float:
    """Return the value to show: whole from 100, and with one decimal below."""
    return size_value(round(value, 0 if value >= 100 else 1))
