"""The answer, and where the energy came from and went."""

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import MINT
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
            "These figures may be out of date",
            "The data or parameters have changed since this run.",
            Kind.TEXT,
            f"""
            select message as "Status" from output.scenario_status
            where {THIS} and status <> 'current'
            """,
            if_empty="",
            in_grafana=False,
        ),
        Panel(
            "Key figures",
            "The saving is what a new battery takes off the bill. Self-consumption is the share "
            "of generation that is used on site, and self-sufficiency the share of the load that "
            "generation covers, both with the battery.",
            Kind.STAT,
            f"""
            select round(annual_savings_pln::numeric) as "Saving a year, PLN",
                round(self_consumption_pct::numeric, 1) as "Self-consumption, %",
                round(self_sufficiency_pct::numeric, 1) as "Self-sufficiency, %",
                round(cycles::numeric) as "Full cycles",
                round(peak_import_mw::numeric, 3) as "Peak import, MW"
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
            select quantity as "Quantity", without_battery as "Without battery",
                with_battery as "With battery", change as "Change"
            from output.latest_effect where {THIS} order by position
            """,
            height=12,
        ),
    ],
)
