"""Every strategy on the scenario, held against the optimum."""

from app.panels import THIS, Dashboard, Form, Kind, Panel
from app.panels.analyses import asked_for
from app.panels.colours import BLUE, GREEN, GREY
from app.panels.fields import columns

_RAN = f"from output.strategy_comparison where {THIS} and cannot_run is null"
_BEST_FIRST = "order by annual_savings_pln desc, strategy"
_NONE_YET = "No comparison yet: press Compare."


DASHBOARD = Dashboard(
    name="strategies",
    title="Strategies",
    position=50,
    description="What each dispatch strategy would save, and its share of the optimum.",
    panels=[
        Panel(
            "Which strategy?",
            "From the scenario's newest comparison. It is not made again by itself.",
            Kind.TEXT,
            f"""
            select said as "Answer" from (
                select 1, util.out_of_date_notice(record)
                from output.comparison_status where {THIS} and record is not null
                union all
                select 2, util.joined(
                    util.uncoded(format('Compared at %s.', util.local_text(finished_at))),
                    util.message_in(result, result ->> 'summary')
                )
                from output.comparison where {THIS}
            ) as lines (position, said) order by position
            """,
            width=16,
            height=5,
            if_empty=_NONE_YET,
        ),
        Form(
            "Compare the strategies",
            "Tries each on the scenario as it stands. Nothing in the scenario changes.",
            "params.submit_compare",
            "Compare",
            width=8,
        ),
        Panel(
            "Saving in a year",
            "Without ARBI, the rule steers the whole battery and no part of it trades price pairs.",
            Kind.HORIZONTAL_BARS,
            f"""
            select strategy as "Strategy", round(annual_savings_pln::numeric) as "Saving",
                round(annual_savings_without_arbi_pln::numeric) as "Without ARBI"
            {_RAN} {_BEST_FIRST}
            """,
            unit="PLN",
            width=12,
            height=11,
            colours={"Saving": GREEN, "Without ARBI": GREY},
            if_empty=_NONE_YET,
        ),
        Panel(
            "NPV",
            "More cycles wear the battery out sooner, so the largest saving need not win.",
            Kind.HORIZONTAL_BARS,
            f"""
            select strategy as "Strategy", round(npv_pln::numeric) as "NPV" {_RAN} {_BEST_FIRST}
            """,
            unit="PLN",
            width=12,
            height=11,
            colours={"NPV": BLUE},
            if_empty=_NONE_YET,
        ),
        Panel(
            "Strategies side by side",
            "Savings are of the whole bill, against the same site without a battery.",
            Kind.TABLE,
            f"""
            select {columns("strategy", "annual_savings_pln", "share_of_optimum_pct")},
                {columns("cycles_per_year", "peak_import_mw", "curtailed_mwh", "npv_pln")},
                description as "What it does"
            {_RAN} {_BEST_FIRST}
            """,
            height=12,
            if_empty=_NONE_YET,
        ),
        Panel(
            "How to read the comparison",
            "What was left out, what the figures assume, and each strategy's warnings.",
            Kind.TEXT,
            f"""
            select said as "Note" from (
                select 1, util.uncoded(format('Left out, %s: %s', strategy, cannot_run))
                from output.strategy_comparison where {THIS} and cannot_run is not null
                union all
                select 2, util.message_in(result, sentence)
                from output.comparison, jsonb_array_elements_text(
                    (result -> 'notes') || (result -> 'warnings')
                ) as sentence
                where {THIS}
                union all
                select 3, util.message('about', '{{source}}: {{warning}}', jsonb_build_object(
                    'source', strategy, 'warning', util.message_in(result, unnest(warnings))
                ))
                from output.comparison join output.strategy_comparison using (site, scenario)
                where {THIS}
            ) as lines (position, said) order by position
            """,
            height=10,
            if_empty=_NONE_YET,
        ),
        asked_for("Comparisons asked for", "compare"),
    ],
)
