"""The answer, and where the energy came from and went."""

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import MINT
from app.panels.fields import columns
from app.panels.status import STATUS

DASHBOARD = Dashboard(
    name="overview",
    title="Overview",
    position=10,
    description="What the battery does to the site's energy and costs.",
    panels=[
        Panel(
            "The answer",
            "What the scenario's newest run comes to.",
            Kind.TEXT,
            f"""
            select record as "Answer" from output.latest_answer where {THIS} order by position
            """,
            height=5,
            in_report=False,  # the report opens with it
        ),
        STATUS,
        Panel(
            "Key figures",
            "The saving is what a new battery takes off the bill. Self-consumption is the share "
            "of generation that is used on site, and self-sufficiency the share of the load that "
            "generation covers, both with the battery.",
            Kind.STAT,
            f"""
            select {columns("annual_savings_pln", "self_consumption_pct", "self_sufficiency_pct")},
                {columns("cycles", "peak_import_mw")}
            from output.run_total where {THIS} and is_latest
            """,
        ),
        Panel(
            "Warnings",
            "What to bear in mind when reading these figures.",
            Kind.TEXT,
            f'select record as "Warning" from output.latest_finding where {THIS} order by position',
            if_empty="No warnings.",
        ),
        Panel(
            "Where the load's energy came from",
            "Own generation used at once, the battery, and the grid.",
            Kind.STACKED_BARS,
            f"""
            select month_text as "Month", direct_use_mwh as "Generation",
                discharge_to_load_mwh as "Battery", import_to_load_mwh as "Import",
                unserved_mwh as "Unserved"
            from output.latest_month where {THIS} order by month
            """,
            unit="MWh",
            width=12,
        ),
        Panel(
            "Where the generation went",
            "Curtailed is what could be neither used, stored nor exported.",
            Kind.STACKED_BARS,
            f"""
            select month_text as "Month", direct_use_mwh as "Used on site",
                generation_stored_mwh as "Stored", generation_exported_mwh as "Export",
                curtailed_mwh as "Curtailed"
            from output.latest_month where {THIS} order by month
            """,
            unit="MWh",
            width=12,
            colours={"Stored": MINT},
        ),
        Panel(
            "What the battery changes",
            "The same site and generation over the whole period, without the battery and with it.",
            Kind.TABLE,
            f"""
            select {columns("quantity", "without_battery", "with_battery", "change")}
            from output.latest_effect where {THIS} order by position
            """,
            height=12,
        ),
    ],
)
