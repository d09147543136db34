"""The cash flow by year."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Cash flow",
    16,
    f"""
    select investment, year, capacity_kwh, discharge_mwh, savings_pln, capex_pln, opex_pln,
        replacement_pln, net_pln, discounted_pln, cumulative_pln, cumulative_discounted_pln
    from output.latest_cash_flow where {THIS} order by investment, year
    """,
)
