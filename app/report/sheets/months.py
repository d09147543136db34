"""Energy by local month."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Months",
    20,
    f"""
    select to_char(month, 'YYYY-MM') as month, load_mwh, generation_mwh, import_mwh, export_mwh,
        charge_mwh, discharge_mwh, curtailed_mwh, unserved_mwh, direct_use_mwh, peak_import_mw,
        peak_import_without_battery_mw, mean_price_pln_mwh, filled_steps
    from output.latest_month where {THIS} order by 1
    """,
)
