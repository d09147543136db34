"""The figures of the investment case."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Investment",
    14,
    f"""
    select investment, capex_pln, annual_savings_pln, annual_opex_pln, npv_pln, irr_pct, roi_pct,
        payback_years, discounted_payback_years, power_kw, energy_kwh, lcos_pln_mwh,
        cycles_per_year, expected_life_years, cycle_budget_pct, cycle_budget_status, fade_method,
        residual_value_pln, loan_pln, annual_debt_service_pln, equity_npv_pln, equity_irr_pct,
        min_dscr, subscription_fee_pln, subscriber_savings_pln, npv_without_other_income_pln
    from output.latest_economics where {THIS} order by investment
    """,
    coded=("investment", "cycle_budget_status", "fade_method"),
)
