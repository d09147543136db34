"""What the battery did, step by step. Grafana shows the chosen time range; the report, a week."""

from dataclasses import replace

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import GREEN, RED, SLATE
from app.panels.model import SCENARIO, SITE, Style

_GRAIN = "Over more than 15 days a point is a day's mean, or for the grid a day's peak."
_CHOSEN = "tstzrange($__timeFrom(), $__timeTo())"
_WEEK = f"output.typical_week({SITE}, {SCENARIO})"
_REASON = "util.reason_text(reason)"
_IN_RANGE = f"{THIS} and ts_utc >= $__timeFrom() and ts_utc < $__timeTo()"


def _grid(period: str) -> Panel:
    return Panel(
        "Grid",
        "Import above zero and export below it, against the limits that are set.",
        Kind.TIME_LINES,
        f"""
        select ts_utc as "Time", peak_import_without_battery_mw as "Import without battery",
            peak_import_mw as "Import", 0 - peak_export_mw as "Export",
            (parameters ->> 'pcc_import_mw')::float8 as "Import limit",
            0 - (parameters ->> 'pcc_export_mw')::float8 as "Export limit",
            (totals ->> 'peak_limit_mw')::float8 as "Contract or peak limit"
        from output.latest_run, output.dispatch_within({SITE}, {SCENARIO}, {period})
        where {THIS} order by 1
        """,
        unit="MW",
        colours={"Contract or peak limit": RED},
        styles=dict.fromkeys(["Import", "Export"], Style.AREA)
        | dict.fromkeys(["Import limit", "Export limit", "Contract or peak limit"], Style.DASHED),
    )


def _charts(period: str) -> list[Panel]:
    source = f"from output.dispatch_within({SITE}, {SCENARIO}, {period}) order by 1"
    return [
        Panel(
            "Load and generation",
            "The site's own demand, and its PV and wind before any curtailment.",
            Kind.TIME_LINES,
            f'select ts_utc as "Time", generation_mw as "Generation", load_mw as "Load" {source}',
            unit="MW",
            styles={"Generation": Style.AREA},
        ),
        _grid(period),
        Panel(
            "Battery",
            "Discharge above zero and charge below it.",
            Kind.TIME_LINES,
            f"""
            select ts_utc as "Time", discharge_mw as "Discharge", 0 - charge_mw as "Charge"
            {source}
            """,
            unit="MW",
            styles=dict.fromkeys(["Discharge", "Charge"], Style.AREA),
        ),
        Panel(
            "State of charge",
            "At the end of each step. OZE follows the strategy; ARBI does arbitrage.",
            Kind.TIME_LINES,
            f"""
            select ts_utc as "Time", soc_oze_mwh as "OZE track", soc_arbi_mwh as "ARBI track"
            {source}
            """,
            unit="MWh",
            styles=dict.fromkeys(["OZE track", "ARBI track"], Style.STACKED),
        ),
        Panel(
            "Price",
            "The day-ahead price, with the cheap and expensive steps that arbitrage paired.",
            Kind.TIME_LINES,
            f"""
            select ts_utc as "Time", price_pln_mwh as "Price", low_price_pln_mwh as "Chosen to buy",
                high_price_pln_mwh as "Chosen to sell"
            {source}
            """,
            unit="PLN/MWh",
            colours={"Chosen to buy": GREEN, "Chosen to sell": RED},
            styles=dict.fromkeys(["Chosen to buy", "Chosen to sell"], Style.POINTS),
        ),
    ]


DASHBOARD = Dashboard(
    name="dispatch",
    title="Dispatch",
    position=60,
    description="What the battery did in each step, and why. The typical week is the median one "
    "by the energy discharged.",
    panels=[
        *(
            replace(panel, explanation=f"{panel.explanation} {_GRAIN}", in_report=False)
            for panel in _charts(_CHOSEN)
        ),
        *(
            replace(panel, title=f"{panel.title} in a typical week", in_grafana=False)
            for panel in _charts(_WEEK)
        ),
        replace(
            _grid(_CHOSEN),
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
                round(price_tge_pln::numeric, 2) as "Price, PLN/MWh",
                round(((e_load_mwh - e_gen_mwh) / dt_h)::numeric, 4) as "Net load, MW",
                round((charge_mwh / dt_h)::numeric, 4) as "Charge, MW",
                round((discharge_mwh / dt_h)::numeric, 4) as "Discharge, MW",
                round(soc_total_mwh::numeric, 4) as "Stored, MWh"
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
