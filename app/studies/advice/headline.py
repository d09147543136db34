"""The decision in sentences: what is free, what to invest, and what to do."""

from collections.abc import Iterator, Mapping

from app.core.wording import size_value
from app.model.figures import Figures
from app.studies.advice import inputs
from app.studies.advice.ladder import Ladder
from app.studies.risk import measures
from etl.messages import N_, Message

THIN_MARGIN = 0.2  # of CAPEX: an ordinary overrun of the price would take all of such an NPV

_VERDICTS = {
    ("pv", True): N_("The PV itself pays, with an NPV of {npv_pln:,.0f} PLN."),
    ("pv", False): N_("The PV itself does not pay: its NPV is {npv_pln:,.0f} PLN."),
    ("battery", True): N_("The battery itself pays, with an NPV of {npv_pln:,.0f} PLN."),
    ("battery", False): N_("The battery itself does not pay: its NPV is {npv_pln:,.0f} PLN."),
}


def decision(ladder: Ladder) -> Iterator[Message]:
    """Yield what to do, after what the reader must know first. This needs no stored run."""
    setup = ladder.setup
    if setup.data.is_provisional:
        yield Message(
            "advice_short_period",
            "This answer is provisional: the data cover only {days:,.0f} days, and are scaled to a "
            "year. Do not invest before checking it on a whole year.",
            days=setup.data.days,
        )
    yield from setup.doubts()
    yield from _figures(ladder)
    price = setup.parameters["unserved_cost_pln_mwh"]
    if unserved := inputs.saving_parts(ladder.free.year, ladder.recommended.year, price).note:
        yield unserved
    yield from _about_pins(ladder) if ladder.has_losing_pin else _what_to_do(ladder)


def consents(ladder: Ladder, runs: Mapping[str, Figures]) -> Iterator[Message]:
    """Yield what the operator must agree to. `runs` are those of the included rungs."""
    today, chosen = ladder.rungs[0].design, ladder.recommended
    was, now = (runs[name]["totals"]["export_mwh"] for name in ("today", chosen.measure))
    if now > was + 1e-6:
        yield Message(
            "operator_must_allow_export",
            "The site would export more than today, so the network operator must agree.",
        )
    if (chosen.design.contracted_kw or 0) > (today.contracted_kw or 0):
        yield Message(
            "operator_must_allow_contract",
            "The network operator must agree to the higher contracted power.",
        )


def _figures(ladder: Ladder) -> Iterator[Message]:
    p, investment = ladder.setup.parameters, ladder.investment
    free_pln = ladder.free.figures["annual_savings_pln"]
    if investment:
        values = {
            "capex_pln": investment["capex_pln"],
            "annual_savings_pln": investment["annual_savings_pln"],
            "npv_pln": investment["npv_pln"],
            "years": p["project_years"],
            "rate_pct": size_value(100 * p["discount_rate"]),
        }
        if not ladder.has_losing_pin:
            yield Message(
                "advice_invest",
                "Invest {capex_pln:,.0f} PLN to save {annual_savings_pln:,.0f} PLN a year. The "
                "NPV over {years} years at {rate_pct}% is {npv_pln:,.0f} PLN.",
                **values,
            )
            if investment["npv_pln"] < THIN_MARGIN * investment["capex_pln"]:
                yield Message(
                    "advice_thin_margin",
                    "The margin is thin: the NPV is under {pct:.0f}% of the investment. Do not buy "
                    "without a firm offer and the real energy contract.",
                    pct=100 * THIN_MARGIN,
                )
        else:
            yield Message(
                "advice_pinned_loses",
                "This pinned variant is not advised. It costs {capex_pln:,.0f} PLN and saves "
                "{annual_savings_pln:,.0f} PLN a year. Its NPV over {years} years at {rate_pct}% "
                "is {npv_pln:,.0f} PLN.",
                **values,
            )
        if free_pln:
            yield Message(
                "advice_free_too",
                "Apart from that, a better contract saves {free_pln:,.0f} PLN a year with no "
                "investment.",
                free_pln=free_pln,
            )
    elif free_pln:
        yield Message(
            "advice_contract_only",
            "Buy nothing, but change the contract: that saves {annual_savings_pln:,.0f} PLN a "
            "year.",
            annual_savings_pln=free_pln,
        )
    else:
        yield Message(
            "advice_nothing_pays",
            "Buy nothing and keep the contract: no measure pays at this site.",
        )


def _about_pins(ladder: Ladder) -> Iterator[Message]:
    """Yield what a variant that is not advised consists of, and each measure's own verdict."""
    chosen = ladder.recommended
    yield Message(
        "advice_pinned_design",
        "The figures are for {battery} and {kwp:,} kWp of new PV, on the tariff {tariff}.",
        battery=chosen.design.size.in_words,
        kwp=size_value(chosen.design.pv_kwp),
        tariff=chosen.design.tariff,
    )
    own = measures.valued(chosen.model, ladder.invested(chosen))["npv_by_measure_pln"]
    for name in chosen.design.bought:
        template = _VERDICTS[name, own[name] > 0]
        code = "advice_pinned_pays" if own[name] > 0 else "advice_pinned_does_not_pay"
        yield Message(code, template, npv_pln=own[name])
    if chosen.design.pv_kwp < chosen.baseline.pv_kwp:
        yield Message(
            "advice_pin_displaces_pv",
            "Without the battery, {kwp:,} kWp of new PV would be advised. Against that, this "
            "variant changes the NPV by {npv_pln:,.0f} PLN.",
            kwp=size_value(chosen.baseline.pv_kwp),
            npv_pln=chosen.figures["npv_pln"],
        )
    if broken := [each for rung in ladder.rungs if rung.is_pinned for each in rung.broken]:
        yield Message(
            "advice_pin_breaks_limit", "What is pinned breaks a limit: {broken}.", broken=broken
        )


def _what_to_do(ladder: Ladder) -> Iterator[Message]:
    today, design = ladder.rungs[0].design, ladder.recommended.design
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
        rung.design.contracted_kw != today.contracted_kw
        for rung in ladder.rungs
        if rung.is_included
    ):
        yield Message(
            "advice_keep_power",
            "Keep the contracted power at {contracted_kw:,} kW.",
            contracted_kw=size_value(design.contracted_kw or 0),
        )
