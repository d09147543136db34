"""How sure the NPV is: other price years, stresses, and the percentiles."""

from app.panels import THIS, Dashboard, Form, Kind, Panel
from app.panels.analyses import answer, asked_for, notes, request_fields
from app.panels.colours import BLUE, GREEN
from app.panels.fields import column, columns, unless_zero
from app.studies.risk.declaration import RiskRequest

_NONE_YET = "No risk analysis yet: use the form below."
_FEW = "This needs more than one price year."
_YEARS = f"""
    from output.latest_risk_year inner join output.latest_risk using (site, scenario)
    where {THIS} and price_years > 1 order by year
"""
_STRESSES = f"from output.latest_stress where {THIS} and applies order by npv_pln"


DASHBOARD = Dashboard(
    name="risk",
    title="Risk",
    position=16,
    description="What the investment is worth at other prices and under stress.",
    panels=[
        Panel(
            "How sure the NPV is",
            "Of the battery and the generation that the scenario buys. What a better contract "
            "saves by itself is not counted.",
            Kind.TEXT,
            answer("risk", "Answer", "$.summary"),
            if_empty=_NONE_YET,
        ),
        Panel(
            "Percentiles of the NPV",
            "Nine drawn futures in ten exceed P90, and one in ten exceeds P10.",
            Kind.STAT,
            f"""
            select {columns("npv_p90_pln", "npv_p50_pln", "npv_p10_pln")},
                {column("probability_pays_pct", "100 * probability_pays")}, {column("price_years")}
            from output.latest_risk where {THIS} and probability_pays is not null
            """,
            if_empty="Percentiles need three price years.",
        ),
        Panel(
            "Saving by price year",
            "The first year's saving at the market prices of each stored year.",
            Kind.BARS,
            f"""
            select year::text as "Price year", round(annual_savings_pln::numeric) as "Saving"
            {_YEARS}
            """,
            unit="PLN",
            width=12,
            colours={"Saving": GREEN},
            if_empty=_FEW,
        ),
        Panel(
            "NPV by price year",
            "As if that year's prices repeated throughout the project.",
            Kind.BARS,
            f"""select year::text as "Price year", round(npv_pln::numeric) as "NPV" {_YEARS}""",
            unit="PLN",
            width=12,
            colours={"NPV": BLUE},
            if_empty=_FEW,
        ),
        Panel(
            "Stresses",
            "One thing changes for the whole project. The battery and the contract stay.",
            Kind.TABLE,
            f"""
            select label as "Stress", {columns("annual_savings_pln", "npv_pln", "npv_change_pln")},
                {unless_zero("pv_npv_pln", "battery_npv_pln")}, {column("pays", "npv_pln > 0")}
            {_STRESSES}
            """,
            height=10,
            if_empty=_NONE_YET,
        ),
        Panel(
            "What the risk rests on",
            "Check these before quoting a figure.",
            Kind.TEXT,
            notes("risk", "Assumption", "$.warnings[*]"),
            height=8,
            if_empty=_NONE_YET,
        ),
        Form(
            "Assess the risk",
            "Each stored price year and each stress is simulated. This can take a few minutes.",
            "params.submit_risk",
            "Assess",
            request_fields(RiskRequest, "years", "seed", "quick"),
        ),
        asked_for("Risk analyses asked for", "risk", width=12),
    ],
)
