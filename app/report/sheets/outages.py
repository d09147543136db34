"""How long the site lasts in an outage, by the month and hour in which it begins."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Outages",
    19,
    f"""
    select month_number, local_hour, outages, shortest_h, median_h, survived_1h_pct,
        survived_2h_pct, survived_4h_pct, survived_8h_pct, survived_24h_pct
    from output.latest_outage where {THIS} order by month_number, local_hour
    """,
)
