"""The bill by line, over the whole period."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Bill",
    12,
    f"""
    select line, label, grid_only_pln, without_battery_pln, with_battery_pln,
        generation_saving_pln, battery_saving_pln
    from output.latest_bill_statement where {THIS} order by position
    """,
)
