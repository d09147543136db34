"""What the battery did, step by step. Grafana shows the chosen time range; the report, a week."""

from dataclasses import replace

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import GREEN, RED, SLATE
from app.panels.fields import column
from app.panels.model import SCENARIO, SITE, LineStyle
from app.panels.status import STATUS

_GRAIN = "Over more than 15 days a point is a day's mean, or for the grid a day's peak."
_POINTS = f"output.dispatch_within({SITE}, {SCENARIO}, tstzrange($__timeFrom(), $__timeTo()))"
_SOURCE = f"from {_POINTS} order by 1"
_REASON = "util.reason_text(reason)"
_IN_RANGE = f"{THIS} and ts_utc >= $__timeFrom() and ts_utc < $__timeTo()"


_GRID = Panel(
    "Grid",
    "Import above zero and export below it, against the limits that are set.",
    Kind.TIME_LINES,
    f"""
    select ts_utc as "Time", peak_import_without_battery_mw as "Import without battery",
        peak_import_mw as "Import", 0 - peak_export_mw as "Export",
        (parameters ->> 'pcc_import_mw')::float8 as "Import limit",
        0 - (parameters ->> 'pcc_export_mw')::float8 as "Export limit",
        (totals ->> 'peak_limit_mw')::float8 as "Contract or peak limit"
    from output.latest_run, {_POINTS}
    where {THIS} order by 1
    """,
    unit="MW",
    colours={"Contract or peak limit": RED},
    styles=dict.fromkeys(["Import", "Export"], LineStyle.AREA)
    | dict.fromkeys(["Import limit", "Export limit", "Contract or peak limit"], LineStyle.DASHED),
)

_CHARTS = [
    Panel(
        "Load and generation",
        "The site's own demand, and its PV and wind before any curtailment.",
        Kind.TIME_LINES,
        f'select ts_utc as "Time", generation_mw as "Generation", load_mw as "Load" {_SOURCE}',
        unit="MW",
        styles={"Generation": LineStyle.AREA},
    ),
    _GRID,
    Panel(
        "Battery",
        "Discharge above zero and charge below it.",
        Kind.TIME_LINES,
        f"""
        select ts_utc as "Time", discharge_mw as "Discharge", 0 - charge_mw as "Charge"
        {_SOURCE}
        """,
        unit="MW",
        styles=dict.fromkeys(["Discharge", "Charge"], LineStyle.AREA),
    ),
    Panel(
        "State of charge",
        "At the end of each step. OZE follows the strategy; ARBI does arbitrage.",
        Kind.TIME_LINES,
        f"""
        select ts_utc as "Time", soc_oze_mwh as "OZE track", soc_arbi_mwh as "ARBI track"
        {_SOURCE}
        """,
        unit="MWh",
        styles=dict.fromkeys(["OZE track", "ARBI track"], LineStyle.STACKED),
    ),
    Panel(
        "Price",
        "The day-ahead price, with the cheap and expensive steps that arbitrage paired.",
        Kind.TIME_LINES,
        f"""
        select ts_utc as "Time", price_pln_mwh as "Price", low_price_pln_mwh as "Chosen to buy",
            high_price_pln_mwh as "Chosen to sell"
        {_SOURCE}
        """,
        unit="PLN/MWh",
        colours={"Chosen to buy": GREEN, "Chosen to sell": RED},
        styles=dict.fromkeys(["Chosen to buy", "Chosen to sell"], LineStyle.POINTS),
    ),
]


DASHBOARD = Dashboard(
    name="dispatch",
    title="Dispatch",
    position=60,
    description="What the battery did in each step, and why. The typical week is the median one "
    "by the energy discharged.",
    panels=[
        STATUS,
        *(
            replace(panel, explanation=f"{panel.explanation} {_GRAIN}", in_report=False)
            for panel in _CHARTS
        ),
        *(
            replace(panel, title=f"{panel.title} in a typical week", in_grafana=False, is_week=True)
            for panel in _CHARTS
        ),
        replace(
            _GRID,
            title="Grid over the whole period",
            explanation="Each day's highest import and export; each step's, in a short period.",
            in_grafana=False,
        ),
        Panel(
            "Why the battery moved or stood still",
            "Hours by the main reason of each step.",
            Kind.HORIZONTAL_BARS,
            f"""
            select {_REASON} as "Reason", sum(dt_h) as "Hours"
            from output.latest_step where {_IN_RANGE} and reason <> 'no_battery'
            group by 1 order by 2 desc
            """,
            unit="h",
            width=8,
            height=12,
            colours={"Hours": SLATE},
        ),
        Panel(
            "Each step",
            "The first 1,000 steps of the time range.",
            Kind.TABLE,
            f"""
            select ts_utc as "Time", {_REASON} as "Reason",
                {column("price_tge_pln")},
                {column("net_load_mw", "(e_load_mwh - e_gen_mwh) / dt_h")},
                {column("charge_mw", "charge_mwh / dt_h")},
                {column("discharge_mw", "discharge_mwh / dt_h")}, {column("soc_total_mwh")}
            from output.run_step
            where run_id = (select run_id from output.latest_run where {THIS})
                and ts_utc >= $__timeFrom() and ts_utc < $__timeTo()
            order by ts_utc limit 1000
            """,
            width=16,
            height=12,
            in_report=False,
        ),
    ],
)
