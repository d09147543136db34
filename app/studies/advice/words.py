"""The advice in sentences: what to do, what each measure adds, and how sure that is."""

import math
from collections.abc import Iterator
from typing import Any

from app.core.wording import size_value
from app.model.figures import Figures
from app.model.sizes import Size
from app.studies.advice.ladder import Ladder, Rung
from app.studies.advice.setup import Setup
from etl.messages import Message, joined


def decision(ladder: Ladder) -> Iterator[Message]:
    """Yield what to do. This needs no stored run."""
    yield from _what_to_do(ladder, ladder.total())
    yield from _short_period(ladder.setup.data.period_years or 0)


def measures(ladder: Ladder) -> list[Message]:
    return [_measure(rung, ladder.setup) for rung in ladder.rungs[1:]]


def backup(run: Figures) -> list[Message]:
    return [run["backup"]["verdict"]] if run["backup"] else []


def _what_to_do(ladder: Ladder, total: Figures) -> Iterator[Message]:
    p, today, design = ladder.setup.parameters, ladder.rungs[0].design, ladder.recommended.design
    values = {
        **{name: total[name] for name in ("capex_pln", "annual_savings_pln", "npv_pln")},
        "years": p["project_years"],
        "rate_pct": size_value(100 * p["discount_rate"]),
    }
    if ladder.recommended.measure == "today":
        yield Message(
            "advice_nothing_pays",
            "Buy nothing and keep the contract: no measure pays at this site.",
        )
    elif ladder.recommended.measure == "contract":
        yield Message(
            "advice_contract_only",
            "Buy nothing, but change the contract: that saves {annual_savings_pln:,.0f} PLN a "
            "year.",
            **values,
        )
    else:
        yield Message(
            "advice_invest",
            "Invest {capex_pln:,.0f} PLN to save {annual_savings_pln:,.0f} PLN a year. The NPV "
            "over {years} years at {rate_pct}% is {npv_pln:,.0f} PLN.",
            **values,
        )
    if (
        design.offer
        and design.battery != design.size.in_words
        and (design.count > 1 or design.described["offer"])
    ):
        yield Message(
            "advice_buy_units",
            "Buy a battery of {size}: {battery}.",
            size=design.size.in_words,
            battery=design.battery,
        )
    elif design.offer:
        yield Message("advice_buy", "Buy a battery of {size}.", size=design.size.in_words)
    if design.pv_kwp:
        yield Message("advice_build", "Build {kwp:,} kWp of new PV.", kwp=size_value(design.pv_kwp))
    if design.tariff != today.tariff:
        yield Message(
            "advice_change_group",
            "Move from the tariff {today} to {tariff}.",
            today=today.tariff,
            tariff=design.tariff,
        )
    if design.contracted_kw != today.contracted_kw:
        yield Message(
            "advice_change_power",
            "Change the contracted power from {today_kw:,} kW to {contracted_kw:,} kW.",
            today_kw=size_value(today.contracted_kw or 0),
            contracted_kw=size_value(design.contracted_kw or 0),
        )
    elif any(
        rung.design.contracted_kw != today.contracted_kw for rung in ladder.rungs if rung.pays
    ):
        yield Message(
            "advice_keep_power",
            "Keep the contracted power at {contracted_kw:,} kW.",
            contracted_kw=size_value(design.contracted_kw or 0),
        )


def _short_period(years: float) -> Iterator[Message]:
    if years < 1:
        yield Message(
            "advice_short_period",
            "The data cover only {days:,.0f} days, less than a year, and are scaled to one. Do not "
            "invest before checking this on a whole year.",
            days=math.floor(365 * years + 0.5),
        )


def _measure(rung: Rung, setup: Setup) -> Message:
    values = {
        **{name: rung.figures[name] for name in ("capex_pln", "annual_savings_pln", "npv_pln")},
        "kwp": size_value(rung.design.pv_kwp),
        "battery": rung.design.size.in_words,
        "broken": rung.broken,
    }
    if rung.measure == "contract":
        return _contract(rung)
    if rung.measure == "pv":
        return _pv(rung, values, setup)
    if rung.pays and rung.baseline.pv_kwp and not rung.design.pv_kwp:
        return Message(
            "advice_battery_in_place_of_pv",
            "A battery in place of that PV does better: it adds {annual_savings_pln:,.0f} PLN a "
            "year for {capex_pln:,.0f} PLN more.",
            **values,
        )
    if rung.pays and rung.design.pv_kwp != rung.baseline.pv_kwp:
        return Message(
            "advice_battery_with_pv_pays",
            "The battery, with new PV of {kwp:,} kWp in place of {before_kwp:,} kWp, adds "
            "{annual_savings_pln:,.0f} PLN a year for {capex_pln:,.0f} PLN.",
            before_kwp=size_value(rung.baseline.pv_kwp),
            **values,
        )
    if rung.pays:
        return Message(
            "advice_battery_pays",
            "The battery adds {annual_savings_pln:,.0f} PLN a year for {capex_pln:,.0f} PLN.",
            **values,
        )
    if rung.figures["npv_pln"] > 0 and rung.broken:
        return Message(
            "advice_battery_ruled_out",
            "No battery pays within the limits given; the nearest is {battery} ({broken}).",
            **values,
        )
    if (price := math.floor(rung.figures["break_even_capex_per_kwh"] or 0)) < 1:
        return Message(
            "advice_no_battery_at_all", "No battery pays, even if its capacity were free."
        )
    return Message(
        "advice_no_battery",
        "No battery pays at {today:,.0f} PLN/kWh. The first to pay would be {battery}, at "
        "{price:,} PLN/kWh or less.",
        today=(setup.parameters | rung.design.changes)["capex_per_kwh"],
        price=price,
        **values,
    )


def _contract(rung: Rung) -> Message:
    if not rung.pays:
        return Message(
            "advice_contract_stays",
            "Without an investment, no other contract that was tried is cheaper.",
        )
    values = {"tariff": rung.design.tariff, "savings_pln": rung.figures["annual_savings_pln"]}
    if rung.design.contracted_kw == rung.baseline.contracted_kw:
        return Message(
            "advice_group_pays",
            "With no investment, the tariff {tariff} would save {savings_pln:,.0f} PLN a year.",
            **values,
        )
    return Message(
        "advice_contract_pays",
        "With no investment, {contracted_kw:,} kW on the tariff {tariff} would save "
        "{savings_pln:,.0f} PLN a year.",
        contracted_kw=size_value(rung.design.contracted_kw or 0),
        **values,
    )


def _pv(rung: Rung, values: dict[str, Any], setup: Setup) -> Message:
    if rung.pays:
        is_full = rung.design.pv_kwp == setup.request.pv_max_kwp
        return joined(
            Message(
                "advice_pv_pays",
                "New PV of {kwp:,} kWp adds {annual_savings_pln:,.0f} PLN a year for "
                "{capex_pln:,.0f} PLN.",
                **values,
            ),
            Message("advice_pv_full", "That fills the room given for it.") if is_full else None,
        )
    if rung.figures["npv_pln"] > 0 or not rung.design.pv_kwp:
        return Message("advice_pv_ruled_out", "No new PV pays within the limits given.")
    if (price := math.floor(rung.figures["break_even_capex_per_kwp"] or 0)) < 1:
        return Message("advice_no_pv_at_all", "New PV does not pay, even if it were free.")
    return Message(
        "advice_no_pv",
        "New PV alone does not pay at {today:,.0f} PLN/kWp. The first {kwp:,} kWp would pay at "
        "{price:,} PLN/kWp or less.",
        today=setup.pv_pln_kwp,
        price=price,
        **values,
    )


def certainty(
    recommended: Rung, smallest: Figures | None, control: Figures | None
) -> Iterator[Message]:
    if control:
        yield Message(
            "advice_controllers",
            "The battery itself saves {mpc_savings_pln:,.0f} PLN a year under a predictive "
            "controller (mpc). Under the best simple rule ({best_rule}) it would save "
            "{best_rule_savings_pln:,.0f} PLN, and with perfect foresight "
            "{ceiling_savings_pln:,.0f} PLN.",
            **control,
        )
        yield Message(
            "advice_controller_needs",
            "So buy a controller that reads the meter and the day-ahead prices, forecasts the "
            "load, and plans again every 15 minutes for prices, the capacity fee and the "
            "contracted power.",
        )
    if smallest and smallest["energy_kwh"] < recommended.design.size.energy_kwh:
        yield Message(
            "advice_smaller_battery",
            "A smaller battery of {size} is nearly as good: it adds an NPV of {npv_pln:,.0f} PLN "
            "for {capex_pln:,.0f} PLN.",
            size=Size(smallest["power_kw"], smallest["energy_kwh"]).in_words,
            npv_pln=smallest["npv_pln"],
            capex_pln=smallest["capex_pln"],
        )
    elif smallest:
        yield Message(
            "advice_no_smaller_battery",
            "No smaller battery that was tried comes within 5% of its NPV.",
        )
