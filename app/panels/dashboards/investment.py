"""Whether the battery pays: its cash flow, its financing and its degradation."""

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import BLUE, BROWN, GREEN, GREY, MINT, PURPLE, RED, SLATE
from app.panels.model import Style
from app.panels.status import STATUS

_BATTERY = f"""{THIS} and investment = 'battery'
    and exists (select from output.latest_economics where {THIS} and energy_kwh > 0)"""
_INVESTMENT = """case investment when 'battery' then 'The battery' else 'The whole project' end
    as "Investment\""""
_NO_BATTERY = "This scenario has no battery."
_NO_LOAN = "Set loan_share_pct to finance a part of CAPEX with a loan."


def _years(column: str) -> str:
    return f"coalesce(round({column}::numeric, 1)::text, 'none')"


def _figures(investment: str) -> str:
    return f"""
        select round(npv_pln::numeric) as "NPV, PLN",
            coalesce(round(irr_pct::numeric, 1)::text, 'none') as "IRR, %",
            {_years("payback_years")} as "Payback, years",
            {_years("discounted_payback_years")} as "Discounted payback, years",
            round(capex_pln::numeric) as "CAPEX, PLN"
        from output.latest_economics
        where {THIS} and investment = '{investment}' and energy_kwh is distinct from 0
    """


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
            select util.stored_verdict(figures) as "Verdict"
            from output.latest_run,
                unnest(array[economics, economics -> 'project']) with ordinality as i (figures, n)
            where {THIS} and figures ->> 'verdict' is not null order by n
            """,
        ),
        Panel(
            "The battery",
            "CAPEX is after any grant. Payback divides it by a new battery's savings less OPEX; "
            "the other figures count degradation, replacement, other income and any tax.",
            Kind.STAT,
            _figures("battery"),
            if_empty=_NO_BATTERY,
        ),
        Panel(
            "The whole project",
            "The battery together with the generation that is paid for.",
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
            from output.latest_cash_flow where {_BATTERY} and year > 0 order by year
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
            from output.latest_cash_flow where {_BATTERY} order by year
            """,
            unit="PLN",
            width=12,
            colours={"Not discounted": GREY, "Discounted": BLUE},
            styles={"Discounted": Style.AREA},  # keeps zero in view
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
            "The cycle budget is the cycle life spread over the project's years.",
            Kind.TABLE,
            f"""
            select f.name as "Figure", f.value as "Value"
            from output.latest_economics, lateral (values
                (1, 'Savings when new, PLN a year', util.amount_text(annual_savings_pln)),
                (2, 'OPEX, PLN a year', util.amount_text(annual_opex_pln)),
                (3, 'Return on CAPEX, not discounted, %', util.amount_text(roi_pct)),
                (4, 'Levelised cost, PLN/MWh discharged', util.amount_text(lcos_pln_mwh)),
                (5, 'Full cycles a year', util.amount_text(cycles_per_year)),
                (6, 'Cycle budget used',
                    util.amount_text(cycle_budget_pct) || '% (' || cycle_budget_status || ')'),
                -- shown: {{pct}}% (INFO), {{pct}}% (WARNING), {{pct}}% (EXCEEDED)
                (7, 'Expected life, years', {_years("expected_life_years")}),
                (8, 'Effect of degradation on savings', fade_method)
            ) as f (position, name, value)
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
            select {_INVESTMENT}, round(loan_pln::numeric) as "Loan, PLN",
                round(annual_debt_service_pln::numeric) as "Instalment, PLN a year",
                round(equity_npv_pln::numeric) as "Equity NPV, PLN",
                round(equity_irr_pct::numeric, 1) as "Equity IRR, %",
                round(min_dscr::numeric, 2) as "Lowest debt-service cover"
            from output.latest_economics where {THIS} and loan_pln > 0 order by investment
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
            from output.latest_cash_flow
            where {THIS}
                and exists (select from output.latest_economics where {THIS} and loan_pln > 0)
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
            select {_INVESTMENT}, round(subscription_fee_pln::numeric) as "Fee, PLN a year",
                round(subscriber_savings_pln::numeric) as "The client keeps, PLN a year"
            from output.latest_economics where {THIS} and subscription_fee_pln > 0
            order by investment
            """,
            height=4,
            if_empty="Nothing is bought in this scenario.",
        ),
    ],
)
