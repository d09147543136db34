"""What is sold as reserves and demand response. The sheet Cash flow has the yearly amounts."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Other income",
    18,
    f"""
    select reserve_kw, mean_reserve_up_kw, mean_reserve_down_kw, mean_reserve_price_pln_mw_h,
        annual_activation_mwh, annual_reserve_income_pln, usual_import_kw, dsr_kw,
        annual_dsr_income_pln, npv_pln, npv_without_other_income_pln
    from output.latest_other_income where {THIS}
    """,
)
