"""Whether the battery pays: its cash flow, its financing and its degradation."""

from app.core.fields import FIELDS
from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import BLUE, BROWN, GREEN, GREY, MINT, PURPLE, RED, SLATE
from app.panels.fields import as_rows, column, columns, value
from app.panels.model import LineStyle
from app.panels.status import STATUS

# The cash flow of an advice's rung is that of its investment. Any other is the battery's.
_SHOWN = f"""{THIS} and case
    when run_id in (select run_id from output.run_investment) then investment = 'project'
    else investment = 'battery'
        and exists (select from output.latest_economics where {THIS} and energy_kwh > 0)
end"""
_NO_BATTERY = "This scenario has no battery."
_NO_LOAN = "Set loan_share_pct to finance a part of CAPEX with a loan."


def _or_none(name: str) -> str:
    """Return an SQL expression for a field as text, which is "none" where it has no value."""
    return f"coalesce({value(name)}::text, 'none')"


def _figures(investment: str) -> str:
    optional = ("irr_pct", "payback_years", "discounted_payback_years")
    return f"""
        select {column("npv_pln")},
            {", ".join(f'{_or_none(name)} as "{FIELDS[name].heading}"' for name in optional)},
            {column("capex_pln")}
        from output.latest_investment
        where {THIS} and investment = '{investment}' and energy_kwh is distinct from 0
    """


_AMOUNTS = ("annual_savings_pln", "annual_opex_pln", "roi_pct", "lcos_pln_mwh", "cycles_per_year")
_USE_AND_LIFE = as_rows(
    *_AMOUNTS,
    *("cycle_budget_status", "expected_life_years", "fade_method"),
    **{name: f"util.amount_text({name})" for name in _AMOUNTS},
    cycle_budget_status="util.amount_text(cycle_budget_pct) || '% (' || cycle_budget_status || ')'",
    expected_life_years=_or_none("expected_life_years"),
)

DASHBOARD = Dashboard(
    name="investment",
    title="Investment",
    position=14,
    description="What the battery costs, what it saves as it degrades, and whether it pays.",
    panels=[
        STATUS,
        Panel(
            "Verdict",
            "An investment pays when its net present value (NPV) is above zero.",
            Kind.TEXT,
            f"""
            select util.stored_verdict(i.figures) as "Verdict"
            from output.latest_run left join output.run_investment as advised using (run_id),
                unnest(case when advised.figures is null
                    then array[economics, economics -> 'project'] else array[advised.figures]
                end) with ordinality as i (figures, n)
            where {THIS} and i.figures ->> 'verdict' is not null order by n
            """,
        ),
        Panel(
            "The battery",
            "It is compared with the same site, tariff and PV with no battery. CAPEX is after any "
            "grant. Payback divides it by a new battery's savings less OPEX; the other figures "
            "count degradation, replacement, other income and any tax.",
            Kind.STAT,
            _figures("battery"),
            if_empty=_NO_BATTERY,
        ),
        Panel(
            "The whole project",
            "The battery together with the generation that is paid for. For an advice, this is its "
            "investment, compared with the site after the free measures.",
            Kind.STAT,
            _figures("project"),
            if_empty="Set new_pv_mw, capex_pv_per_kwp or capex_wind_per_kw to appraise generation.",
        ),
        Panel(
            "Cash flow of each year",
            "Not discounted. CAPEX, in year 0, is left out so that the years can be read.",
            Kind.STACKED_BARS,
            f"""
            select year::text as "Year", round(savings_pln::numeric) as "Savings",
                round((reserve_income_pln + dsr_income_pln)::numeric) as "Other income",
                round(-opex_pln::numeric) as "OPEX",
                round(-replacement_pln::numeric) as "Replacement",
                round(residual_value_pln::numeric) as "Residual value",
                round(-tax_pln::numeric) as "Income tax"
            from output.latest_investment_flow where {_SHOWN} and year > 0 order by year
            """,
            unit="PLN",
            width=12,
            colours={
                "Savings": GREEN,
                "Other income": PURPLE,
                "OPEX": BROWN,
                "Replacement": RED,
                "Residual value": MINT,
                "Income tax": SLATE,
            },
            if_empty=_NO_BATTERY,
        ),
        Panel(
            "Cumulative cash flow",
            "The discounted line ends at the NPV.",
            Kind.LINES,
            f"""
            select year as "Year", round(cumulative_pln::numeric) as "Not discounted",
                round(cumulative_discounted_pln::numeric) as "Discounted"
            from output.latest_investment_flow where {_SHOWN} order by year
            """,
            unit="PLN",
            width=12,
            colours={"Not discounted": GREY, "Discounted": BLUE},
            styles={"Discounted": LineStyle.AREA},  # keeps zero in view
            if_empty=_NO_BATTERY,
        ),
        Panel(
            "Degradation",
            "Against a new battery. Savings also include any price growth.",
            Kind.LINES,
            f"""
            select year as "Year",
                round(util.pct(capacity_kwh, energy_kwh)::numeric, 1) as "Capacity",
                case when year = 0 then 100
                    else round(util.pct(savings_pln, annual_savings_pln)::numeric, 1)
                end as "Savings"
            from output.latest_cash_flow
            join output.latest_economics using (site, scenario, investment)
            where {THIS} and energy_kwh > 0 order by year
            """,
            unit="%",
            width=12,
            colours={"Capacity": SLATE, "Savings": GREEN},
            if_empty=_NO_BATTERY,
        ),
        Panel(
            "Use and life",
            "The savings are those of a new battery. The cycle budget is the cycle life spread "
            "over the project's years.",
            Kind.TABLE,
            f"""
            select f.heading as "Figure", f.value as "Value"
            from output.latest_investment, {_USE_AND_LIFE}
            -- shown: {{pct}}% (INFO), {{pct}}% (WARNING), {{pct}}% (EXCEEDED)
            where {THIS} and energy_kwh > 0 and f.value is not null order by f.position
            """,
            width=12,
            height=10,
            if_empty=_NO_BATTERY,
        ),
        Panel(
            "With the loan",
            "The owner pays the rest of CAPEX and the instalments. The cover is a year's cash flow "
            "after tax over the instalment; below 1, that year does not pay its instalment.",
            Kind.TABLE,
            f"""
            select {columns("investment", "loan_pln", "annual_debt_service_pln", "equity_npv_pln")},
                {columns("equity_irr_pct", "min_dscr")}
            from output.latest_investment where {THIS} and loan_pln > 0 order by investment
            """,
            height=4,
            if_empty=_NO_LOAN,
        ),
        Panel(
            "The owner's cash flow under the loan",
            "Of the whole project where that is appraised, and otherwise of the battery.",
            Kind.BARS,
            f"""
            select distinct on (year) year::text as "Year",
                round(equity_pln::numeric) as "Equity cash flow",
                round((interest_pln + repayment_pln)::numeric) as "Instalment"
            from output.latest_investment_flow
            where {THIS}
                and exists (select from output.latest_investment where {THIS} and loan_pln > 0)
            order by year, investment desc
            """,
            unit="PLN",
            colours={"Equity cash flow": BLUE, "Instalment": GREY},
            if_empty=_NO_LOAN,
        ),
        Panel(
            "As a subscription",
            "A supplier buys and runs the plant. At this fee the supplier earns the discount rate, "
            "and the client keeps the rest of the savings. Both are equal yearly amounts.",
            Kind.TABLE,
            f"""
            select {columns("investment", "subscription_fee_pln", "subscriber_savings_pln")}
            from output.latest_investment where {THIS} and subscription_fee_pln > 0
            order by investment
            """,
            height=4,
            if_empty="Nothing is bought in this scenario.",
        ),
    ],
)
