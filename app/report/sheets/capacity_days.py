"""Each working day's capacity class and fee."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Capacity days",
    24,
    f"""
    select local_date, bill_case, peak_import_mwh, other_import_mwh, delta, capacity_class, factor,
        fee_pln
    from output.latest_capacity_day where {THIS} order by bill_case, local_date
    """,
    coded=("bill_case",),
)
