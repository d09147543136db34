"""What to do, what it costs and saves, and how sure that is. It is the report's first page."""

from dataclasses import replace

from app.panels import THIS, Dashboard, Field, Form, Kind, Panel
from app.panels.analyses import advice_sentences, asked_for, option_fields, request_fields
from app.panels.fields import column, columns, unless_zero
from app.studies.advice.request import AdviceRequest

_NONE_YET = "No advice yet: use the form below."
_OFFER = "Of one unit of a battery on offer. Without an offer, usual sizes are tried."
_CABINET = "Without an offer, this is the size of one unit, such as 100/215."
_MORE = option_fields(
    AdviceRequest, "connection_kw", "export_kw", "controller", "units", "pv_kwp", "variant"
)

DASHBOARD = Dashboard(
    name="advice",
    title="Advice",
    position=5,
    description="What to change and what to buy.",
    panels=[
        Panel(
            "What to do",
            "What is free, and what to invest.",
            Kind.TEXT,
            advice_sentences("Advice", "decision", with_notice=True),
            height=7,
            if_empty=_NONE_YET,
        ),
        Panel(
            "In figures",
            "The investment is compared with the site after the free measures. Its saving is that "
            "of the first year, before OPEX.",
            Kind.STAT,
            f"""
            select {columns("free_savings_pln", "capex_pln")},
                {column("investment_savings_pln", "coalesce(investment_savings_pln, 0)")},
                {column("annual_opex_pln")},
                {column("investment_npv_pln", "coalesce(investment_npv_pln, 0)")}
            from output.latest_advice where {THIS}
            """,
            if_empty=_NONE_YET,
        ),
        Panel(
            "What each measure adds",
            "Each line is held against the last one above it that pays or is pinned.",
            Kind.TABLE,
            f"""
            select {columns("measure", "tariff", "contracted_kw", "annual_bill_pln")},
                {unless_zero("capex_pln", "annual_savings_pln", "npv_pln")},
                {column("payback_years", "case when capex_pln > 0 then payback_years end")},
                {column("pays", "case when position > 1 then pays end")}
            from output.latest_rung where {THIS} order by position
            """,
            height=7,
            if_empty=_NONE_YET,
            verbatim=["Tariff"],
        ),
        Panel(
            "Where the saving comes from",
            "The lines of the bill that change most, in PLN a year.",
            Kind.TABLE,
            f"""
            select case when place <= 6 then label else 'Other lines' end as "Line",
                round(sum(today_pln)) as "Today", round(sum(savings_pln)) as "Saving"
            from (
                select l.*, row_number() over (order by abs(l.savings_pln) desc) as place
                from output.latest_advice, jsonb_to_recordset(result #> '{{total,lines}}')
                    as l (label text, today_pln numeric, savings_pln numeric)
                where {THIS} and annual_savings_pln <> 0
            ) as lines
            group by 1 order by min(place)
            """,
            width=9,
            height=10,
            if_empty="Nothing is saved.",
        ),
        Panel(
            "Why, and how sure that is",
            "Each measure in a sentence, and what the saving depends on.",
            Kind.TEXT,
            advice_sentences("Finding", "measures", "certainty"),
            width=15,
            height=10,
            if_empty=_NONE_YET,
        ),
        Panel(
            "Confirm before signing",
            "These assumptions move the investment's NPV most.",
            Kind.TEXT,
            advice_sentences("Assumption", "confirm"),
            height=5,
            if_empty="No assumption moves the answer.",
        ),
        Panel(
            "What is assumed",
            "Check these before deciding.",
            Kind.TEXT,
            advice_sentences("Assumption", "assumptions"),
            height=9,
            if_empty=_NONE_YET,
        ),
        Panel(
            "Batteries that were billed",
            "The search tries many more. These were replayed and billed in full.",
            Kind.TABLE,
            f"""
            select {column("size_text", "util.message_in(result, c.battery)")},
                {columns("tariff", "contracted_kw", "pv_kwp", "capex_pln", "annual_savings_pln")},
                {columns("npv_pln", "cycles_per_year")}
            from (select result from output.latest_advice where {THIS}) as a,
                jsonb_to_recordset(result -> 'candidates') as c (
                    battery text, tariff text, contracted_kw numeric, pv_kwp numeric,
                    capex_pln numeric, annual_savings_pln numeric, npv_pln numeric,
                    cycles_per_year numeric
                )
            order by npv_pln desc
            """,
            if_empty=_NONE_YET,
            in_report=False,
            verbatim=["Tariff"],
        ),
        Form(
            "Ask for advice",
            "The scenario needs a load, prices, a tariff and a contracted power. This takes about "
            "a minute.",
            "params.submit_advice",
            "Advise",
            [
                *request_fields(AdviceRequest, "pv_max_kwp", "fetch_prices"),
                *(replace(each, is_rare=True) for each in _MORE),
                Field("cabinet", "Cabinet", _CABINET, "kW/kWh", is_rare=True),
                Field("offer.name", "Name of the offer", _OFFER, is_rare=True),
                Field("offer.power_kw", "Power of a unit", _OFFER, "kW", is_rare=True),
                Field("offer.energy_kwh", "Capacity of a unit", _OFFER, "kWh", is_rare=True),
                Field("offer.price_pln", "Price of a unit", _OFFER, "PLN", is_rare=True),
                Field(
                    "offer.fixed_cost_pln", "Fixed cost", "It is paid once.", "PLN", is_rare=True
                ),
            ],
        ),
        asked_for("Advice asked for", "advice", width=12),
    ],
)
