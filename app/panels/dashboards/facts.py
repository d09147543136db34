"""What the advice rests on, the variants that were kept, and the timer for the inverter."""

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.analyses import advice_sentences
from app.panels.fields import column, columns, unless_zero

_WITH_RESULT = "join output.latest_advice using (site, scenario, analysis_id)"

DASHBOARD = Dashboard(
    name="facts",
    title="Facts and variants",
    position=6,
    description="What the advice rests on, and what else was considered.",
    panels=[
        Panel(
            "Out of date",
            "The advice must be asked for again.",
            Kind.TEXT,
            advice_sentences("Advice", with_notice=True),
            height=3,
            if_empty="Nothing has changed since the newest advice.",
            in_report=False,
        ),
        Panel(
            "Facts",
            "For each assumed fact, the change is that of the investment's NPV under the "
            "alternative.",
            Kind.TABLE,
            f"""
            select {column("statement", "util.message_in(result, statement)")},
                {column("fact_source", "source")},
                {column("alternative", "util.message_in(result, alternative)")},
                {column("npv_change_pln")}
            from output.latest_fact {_WITH_RESULT} where {THIS} order by position
            """,
            height=14,
            if_empty="No advice yet.",
        ),
        Panel(
            "Variants",
            "Each investment is compared with the site after the free measures.",
            Kind.TABLE,
            f"""
            select {column("variant_name", "name")}, {columns("tariff", "contracted_kw")},
                {unless_zero("pv_kwp", "energy_kwh", "capex_pln", "annual_savings_pln", "npv_pln")},
                {columns("irr_pct", "payback_years", "is_comparable")}
            from output.latest_variant where {THIS} order by npv_pln desc
            """,
            if_empty="No variant is kept. Give an advice a name to keep it.",
            verbatim=["Variant", "Tariff"],
        ),
        Panel(
            "The timer for the inverter",
            "The hours that suit the advised battery best, for a site with no planning controller.",
            Kind.TABLE,
            f"""
            select case days when 'every_day' then 'Every day' else 'Working days' end as "Days",
                lpad(from_hour, 2, '0') || ':00' as "From", lpad(to_hour, 2, '0') || ':00' as "To",
                case action when 'charge' then 'Charge from the grid'
                    else 'Discharge to the load' end as "Action",
                {column("power_kw")}
            from output.latest_advice, jsonb_to_recordset(result #> '{{timer,table}}')
                as t (days text, from_hour text, to_hour text, action text, power_kw numeric)
            where {THIS} order by from_hour::integer
            """,
            width=12,
            if_empty="The advice has no battery.",
        ),
        Panel(
            "What else to set",
            "The timer's saving holds only with these settings.",
            Kind.TEXT,
            f"""
            select util.message_in(result, note) as "Setting"
            from output.latest_advice,
                jsonb_array_elements_text(result #> '{{timer,notes}}') as note
            where {THIS}
            """,
            width=12,
            if_empty="The advice has no battery.",
        ),
    ],
)
