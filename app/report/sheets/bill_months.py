"""Each month's bill by line, with the three cases side by side."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Bill by month",
    22,
    f"""
    select to_char(month, 'YYYY-MM') as month, line, kind,
        sum(amount_pln) filter (where bill_case = 'grid_only') as grid_only_pln,
        sum(amount_pln) filter (where bill_case = 'without_battery') as without_battery_pln,
        sum(amount_pln) filter (where bill_case = 'with_battery') as with_battery_pln,
        label
    from output.latest_bill where {THIS}
    group by month, line, label, kind, position
    having bool_or(amount_pln <> 0) order by 1, position
    """,
    coded=("kind",),
)
