"""The shape of the site's year."""

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import PURPLE, SLATE
from app.panels.fields import value
from app.panels.status import STATUS


def _heat_map(title: str, explanation: str, mean: str, unit: str) -> Panel:
    return Panel(
        title,
        explanation,
        Kind.HEAT_MAP,
        f"""
        select to_char(local_hour, 'FM00') as "Hour", month_text as "Month", {mean} as "Mean"
        from output.latest_hour_of_month where {THIS} and {mean} is not null
        order by month_number, local_hour
        """,
        unit=unit,
        height=15,
    )


DASHBOARD = Dashboard(
    name="profile",
    title="Profile",
    position=70,
    description="When the site needs energy, when it has too much, and what energy costs then.",
    panels=[
        STATUS,
        Panel(
            "Monthly balance",
            "Load and generation, and what crosses the meter with the battery.",
            Kind.BARS,
            f"""
            select month_text as "Month", load_mwh as "Load", generation_mwh as "Generation",
                import_mwh as "Import", export_mwh as "Export"
            from output.latest_month where {THIS} order by month
            """,
            unit="MWh",
        ),
        _heat_map(
            "Net load by hour and month",
            "Mean load less generation, before the battery. Below zero is a surplus.",
            value("net_load_mw"),
            "MW",
        ),
        Panel(
            "Load duration curve",
            "The power that is reached or exceeded for a share of the time. A steep left end "
            "means short peaks, which a battery can shave.",
            Kind.LINES,
            f"""
            select time_pct as "Share of the time, %", load_mw as "Load",
                import_without_battery_mw as "Import without battery", import_mw as "Import"
            from output.latest_duration where {THIS} order by 1
            """,
            unit="MW",
            width=12,
        ),
        Panel(
            "Prices and daily spreads",
            "A day's spread is its highest price less its lowest: what arbitrage lives on.",
            Kind.BARS,
            f"""
            select month_text as "Month", round(mean_price_pln_mwh::numeric) as "Mean price",
                round(mean_spread_pln_mwh::numeric) as "Mean daily spread"
            from output.latest_spread where {THIS} and mean_price_pln_mwh is not null
            order by month
            """,
            unit="PLN/MWh",
            width=12,
            colours={"Mean price": SLATE, "Mean daily spread": PURPLE},
        ),
        _heat_map(
            "Price by hour and month",
            "The mean day-ahead price.",
            "round(price_pln_mwh::numeric)",
            "PLN/MWh",
        ),
    ],
)
