"""A site's scenarios side by side."""

from dataclasses import replace

from app.core.fields import FIELDS
from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import GREEN
from app.panels.fields import column, columns
from app.panels.model import SCENARIO, SITE
from app.panels.status import STATUS

_NEWEST = f"from output.run_total where site = {SITE} and is_latest"
_MONEY = f"{column('net_bill_pln')}, {column('battery_annual_savings_pln', 'annual_savings_pln')}"
_HAS_OTHERS = f"(select count(*) from output.latest_run where site = {SITE}) > 1"


def _totals(condition: str) -> Panel:
    return Panel(
        "Totals",
        "Each scenario's newest run. Its saving is against the same scenario without a battery.",
        Kind.TABLE,
        f"""
        select {column("scenario")}, round(days::numeric, 1)::float8 as "Days", {_MONEY},
            {column("battery_npv_pln", "npv_pln")},
            util.shown(import_mwh, load_mwh) as "{FIELDS["import_mwh"].heading}",
            {columns("self_sufficiency_pct", "cycles", "peak_import_mw")}
        {_NEWEST} and {condition} order by scenario
        """,
    )


DASHBOARD = Dashboard(
    name="scenarios",
    title="Scenarios",
    position=75,
    description="The site's scenarios side by side.",
    panels=[
        STATUS,
        Panel(
            "Other scenarios that are out of date",
            "Their figures below are those of an earlier run.",
            Kind.TABLE,
            f"""
            select {columns("scenario", "outdated")}
            from output.latest_run, util.run_out_of_date(site, scenario) as outdated
            where site = {SITE} and scenario <> {SCENARIO} and outdated is not null
            order by scenario
            """,
            height=4,
            if_empty="None.",
        ),
        replace(_totals("true"), in_report=False),
        replace(_totals(_HAS_OTHERS), in_grafana=False),
        Panel(
            "What the battery saves",
            "On the bill, in a year, while it is new.",
            Kind.HORIZONTAL_BARS,
            f"""
            select scenario as "Scenario", round(annual_savings_pln::numeric) as "Saving"
            {_NEWEST} order by 2 desc nulls last
            """,
            unit="PLN",
            width=10,
            colours={"Saving": GREEN},
            in_report=False,
        ),
        Panel(
            "Parameters that differ",
            "Between the scenarios' newest runs.",
            Kind.TABLE,
            f"""
            select label as "Parameter", scenario as "Scenario",
                replace(value_text, ',', ', ') as "Value", coalesce(unit, '') as "Unit"
            from output.scenario_difference where site = {SITE} order by position, scenario
            """,
            width=14,
            if_empty="None differ. The dashboard Sites and files copies a scenario.",
        ),
        Panel(
            "Run history",
            "The chosen scenario's last 50 runs, and what had changed before each.",
            Kind.TABLE,
            f"""
            select run_id::text as "Run", {columns("finished_at", "changed")}, {_MONEY},
                {columns("cycles", "peak_import_mw")}
            from output.run_history join output.run_total using (site, scenario, run_id)
            where {THIS} order by run_id desc limit 50
            """,
            in_report=False,
        ),
    ],
)
