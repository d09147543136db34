"""The advice in sentences: what each measure adds, and how sure that is."""

import math
from collections.abc import Iterator
from typing import Any

from app.core.fields import CODES
from app.core.wording import size_value
from app.model.figures import Figures
from app.model.sizes import Size
from app.studies.advice.ladder import Ladder, Rung
from app.studies.advice.setup import Setup
from etl.messages import Message, joined


def measures(ladder: Ladder) -> list[Message]:
    return [_measure(rung, ladder) for rung in ladder.rungs[1:]]


def beside_the_bill(total: Figures) -> Iterator[Message]:
    """Yield each part of the saving that the bills do not show. Unserved load is said elsewhere."""
    for line in total["lines"] or []:
        if line["line"] in ("deposit_carried", "own_use_excise") and abs(line["savings_pln"]) >= 1:
            yield Message(
                "advice_saving_beside_bill",
                "The yearly saving includes {pln:,.0f} PLN that is on no invoice: {label}.",
                pln=line["savings_pln"],
                label=Message("line", line["label"]),
            )


def backup(run: Figures) -> list[Message]:
    return [run["backup"]["verdict"]] if run["backup"] else []


def about_rung(measure: str, warning: Message) -> Message:
    """Return a warning with the name of its rung before it."""
    rung = Message("measure", CODES["measure"][measure])
    return Message(warning.code, "{source}: {warning}", source=rung, warning=warning)


def _measure(rung: Rung, ladder: Ladder) -> Message:
    setup = ladder.setup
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
    if rung.is_included and rung.design.pv_kwp != rung.baseline.pv_kwp:
        return Message(
            "advice_battery_with_pv_pays",
            "The battery, with new PV of {kwp:,} kWp in place of {before_kwp:,} kWp, adds "
            "{annual_savings_pln:,.0f} PLN a year for {capex_pln:,.0f} PLN.",
            before_kwp=size_value(rung.baseline.pv_kwp),
            **values,
        )
    if rung.is_included:
        return Message(
            "advice_battery_pays",
            "The battery adds {annual_savings_pln:,.0f} PLN a year for {capex_pln:,.0f} PLN.",
            **values,
        )
    if rung.year.savings_pln < ladder.least_saving_pln:
        return Message("advice_battery_saves_nothing", "No battery saves even 0.1% of the bill.")
    if rung.figures["npv_pln"] > 0 and "max_capex" in {each.code for each in rung.broken}:
        return Message(
            "advice_battery_over_budget",
            "A battery of {battery} would add an NPV of {npv_pln:,.0f} PLN for {capex_pln:,.0f} "
            "PLN, but the budget does not allow it ({broken}).",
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
            "Without an investment, no other contract that was tried saves even 0.1% of the bill.",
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
    capped = Message(
        "advice_pv_at_net_billing_cap",
        "Net-billing allows {cap_kw:,} kW in all, and {installed_kw:,} kW are installed.",
        cap_kw=size_value(setup.contract.rates["net_billing_up_to_kw"]),
        installed_kw=size_value(setup.metered["installed_kw"]),
    )
    if rung.is_included:
        is_full = rung.design.pv_kwp == setup.request.pv_max_kwp
        return joined(
            Message(
                "advice_pv_pays",
                "New PV of {kwp:,} kWp adds {annual_savings_pln:,.0f} PLN a year for "
                "{capex_pln:,.0f} PLN.",
                **values,
            ),
            Message("advice_pv_full", "That fills the room given for it.") if is_full else None,
            capped if rung.design.pv_kwp >= setup.net_billing_room_kwp else None,
        )
    if not setup.net_billing_room_kwp:
        return joined(Message("advice_no_room_for_pv", "There is no room for new PV."), capped)
    if rung.figures["npv_pln"] > 0 and rung.design.pv_kwp and not rung.broken:
        return Message(
            "advice_pv_saves_nothing", "No new PV that pays saves even 0.1% of the bill."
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
    added_pln = recommended.figures["annual_savings_pln"]
    # The battery's own saving is from the cheapest contract, so it may differ by a few PLN.
    is_mpc = recommended.design.timer is None
    if control and is_mpc and math.isclose(control["mpc_savings_pln"], added_pln, rel_tol=0.01):
        yield Message(
            "advice_controllers",
            "The battery's saving needs a predictive controller (mpc). Under the best simple rule "
            "({best_rule}) it would be {best_rule_savings_pln:,.0f} PLN a year, and with perfect "
            "foresight {ceiling_savings_pln:,.0f} PLN.",
            **control,
        )
    elif control:
        yield Message(
            "advice_controllers",
            "The battery itself saves {mpc_savings_pln:,.0f} PLN a year under a predictive "
            "controller (mpc). Under the best simple rule ({best_rule}) it would save "
            "{best_rule_savings_pln:,.0f} PLN, and with perfect foresight "
            "{ceiling_savings_pln:,.0f} PLN.",
            **control,
        )
    if control and recommended.pays:
        yield _controller_to_buy(recommended)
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


def _controller_to_buy(recommended: Rung) -> Message:
    if recommended.design.timer is not None:
        return Message(
            "advice_sized_for_timer",
            "The battery is sized and valued under the timer, which any inverter can follow.",
        )
    return Message(
        "advice_controller_needs",
        "So buy a controller that reads the day-ahead prices, forecasts load and generation, plans "
        "again at least every hour for prices, the capacity fee and the contracted power, and "
        "corrects by the meter in every step.",
    )
