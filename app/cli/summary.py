"""A run's summary, for people."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from app import language
from app.cli.console import print_table, say, warn
from app.scenarios import changes_text
from etl.messages import Message

# Label, key without the battery, key with it, decimals.
_LINES = [
    ("Load, MWh", "load_without_battery_mwh", "load_mwh", 1),
    ("Generation, MWh", "generation_mwh", "generation_mwh", 1),
    ("Import, MWh", "import_without_battery_mwh", "import_mwh", 1),
    ("Export, MWh", "export_without_battery_mwh", "export_mwh", 1),
    ("Curtailed, MWh", "curtailed_without_battery_mwh", "curtailed_mwh", 1),
    ("Unserved, MWh", "unserved_without_battery_mwh", "unserved_mwh", 1),
    ("Battery charge, MWh", None, "charge_mwh", 1),
    ("Battery discharge, MWh", None, "discharge_mwh", 1),
    ("Full cycles", None, "cycles", 0),
    ("Peak import, MW", "peak_import_without_battery_mw", "peak_import_mw", 3),
    ("Peaks above the limit", "peak_events_without_battery", "peak_events", 0),
    ("Self-consumption, %", "self_consumption_without_battery_pct", "self_consumption_pct", 1),
    ("Self-sufficiency, %", "self_sufficiency_without_battery_pct", "self_sufficiency_pct", 1),
    ("Spot cost, PLN", "spot_cost_without_battery_pln", "spot_cost_pln", 0),
]


def print_summary(run: dict[str, Any]) -> None:
    _print_heading(run)
    _print_flows(run["totals"])
    if run["bill"]:
        _print_bill(run)
        _print_economics(run["economics"])
    if run["backup"]:
        _print_backup(run["backup"])
    if (gap_pct := (run["solver"] or {}).get("gap_pct")) is not None:
        say(f"  No dispatch could save more than {gap_pct:z.2f}% on top of this.")
    for warning in run["warnings"]:
        warn(warning)


def local_text(moment: str | datetime) -> str:
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment)
    return f"{moment.astimezone(ZoneInfo('Europe/Warsaw')):%Y-%m-%d %H:%M}"


def _print_heading(run: dict[str, Any]) -> None:
    say(f'Run {run["run_id"]} of site "{run["site"]}", scenario "{run["scenario"]}"', style="bold")
    say(
        f"  Period: {local_text(run['start_utc'])} to {local_text(run['end_utc'])}, "
        f"{run['totals']['steps']:,} steps of {run['step_minutes']} minutes"
    )
    for used in run["inputs"]:
        files = [file["source"] for file in used["files"]]
        origin = ", ".join(files) if len(files) <= 3 else f"{len(files)} imports, last {files[-1]}"
        name = used["input"] + (f" ({used['series']})" if used["input"].endswith("prices") else "")
        resampled = (
            "" if used["resampling"] == "none" else f", {used['resampling']} to fit the step"
        )
        say(f"  {name}: {origin or 'entered by SQL'}{resampled}")
    say(f"  Parameters: {changes_text(run['changed_parameters']) or 'all at their defaults'}")


def _print_flows(totals: dict[str, Any]) -> None:
    rows = []
    for label, key_before, key_after, decimals in _LINES:
        before, after = totals[key_before] if key_before else None, totals[key_after]
        if after is None:
            continue
        if label.endswith("MWh") and totals["load_mwh"] < 100:
            decimals = 3 if totals["load_mwh"] >= 1 else 6  # a small site, or a few days
        change = "" if before is None else f"{after - before:+z,.{decimals}f}"
        shown = (None if value is None else f"{value:z,.{decimals}f}" for value in (before, after))
        rows.append([label, *shown, change])
    print_table(["", "Without battery", "With battery", "Change"], rows)


def _print_bill(run: dict[str, Any]) -> None:
    rates = run["rates"]
    basis = f"{rates['tariff']}, rates of {rates['tariff_year']}"
    decimals = 0 if abs(run["bill"]["grid_only"]["total_net_pln"]) >= 1e5 else 2
    keys = ["grid_only_pln", "without_battery_pln", "with_battery_pln", "battery_saving_pln"]
    print_table(
        ["", "Grid only", "Without battery", "With battery", "Battery saves"],
        (
            [line["label"], *(f"{line[key]:z,.{decimals}f}" for key in keys)]
            for line in run["bill_statement"]
        ),
        title=f"Bill, PLN ({'no tariff: energy alone' if rates['tariff'] == 'none' else basis})",
    )


def _print_economics(battery: dict[str, Any]) -> None:
    say(battery["verdict"], style="bold")
    if battery["energy_kwh"]:
        _print_returns(battery)
        say(
            f"  {battery['power_kw']:,.6g} kW, {battery['energy_kwh']:,.6g} kWh; "
            f"{battery['cycles_per_year']:,.0f} cycles a year; "
            f"life {battery['expected_life_years']:.1f} years; "
            f"levelised cost {_figure(battery['lcos_pln_mwh'], ',.0f', ' PLN/MWh')}"
        )
    if income := battery.get("other_income"):
        _print_other_income(income)
    if project := battery["project"]:
        say(project["verdict"], style="bold")
        _print_returns(project)


def _print_other_income(income: dict[str, Any]) -> None:
    if income["reserve_kw"]:
        said = Message(
            "reserve_income",
            "Reserves earn {annual_reserve_income_pln:,.0f} PLN in the first year, at "
            "{mean_reserve_price_pln_mw_h:,.0f} PLN/MW/h. Of {reserve_kw:,.0f} kW, the connection "
            "has room for {mean_reserve_up_kw:,.0f} kW up and {mean_reserve_down_kw:,.0f} kW down "
            "on average.",
            **income,
        )
        say(f"  {language.said(said)}")
    if income["usual_import_kw"] is not None:
        said = Message(
            "dsr_income",
            "Demand response earns {annual_dsr_income_pln:,.0f} PLN a year on {dsr_kw:,.0f} kW, "
            "while the battery is new.",
            **income,
        )
        say(f"  {language.said(said)}")


def _print_backup(backup: dict[str, Any]) -> None:
    say(backup["verdict"], style="bold")
    if backup["by_month"]:
        hours = (1, 2, 4, 8, 24)
        print_table(
            [language._("Month"), *(f"{h} h" for h in hours)],
            (
                [f"{row['month_number']:02}", *(f"{int(row[f'survived_{h}h_pct'])}" for h in hours)]
                for row in backup["by_month"]
            ),
            title=language._("Outages survived, %"),
        )


def _print_returns(figures: dict[str, Any]) -> None:
    say(
        f"  IRR {_figure(figures['irr_pct'], 'z.1f', '%')}; "
        f"payback {_figure(figures['payback_years'], '.1f', ' years')}; "
        f"discounted payback {_figure(figures['discounted_payback_years'], '.1f', ' years')}; "
        f"OPEX {figures['annual_opex_pln']:,.0f} PLN a year"
    )
    if figures.get("loan_pln"):
        say(
            f"  With a loan of {figures['loan_pln']:,.0f} PLN: "
            f"instalment {figures['annual_debt_service_pln']:,.0f} PLN a year; "
            f"equity IRR {_figure(figures['equity_irr_pct'], 'z.1f', '%')}; "
            f"lowest debt-service cover {_figure(figures['min_dscr'], 'z.2f', '')}"
        )


def _figure(value: float | None, style: str, unit: str) -> str:
    return "none" if value is None else f"{value:{style}}{unit}"
