"""A run's summary, for people."""

from datetime import datetime
from typing import Any

from app.cli.console import print_table, say, warn
from app.core import fields
from app.core.language import N_, _, said
from app.core.language.values import number, shown
from app.model.scenarios import changes_text
from etl.messages import Message

# Each total with the battery, and its counterpart without the battery.
_FLOWS = {
    "load_mwh": "load_without_battery_mwh",
    "generation_mwh": "generation_mwh",
    "import_mwh": "import_without_battery_mwh",
    "export_mwh": "export_without_battery_mwh",
    "curtailed_mwh": "curtailed_without_battery_mwh",
    "unserved_mwh": "unserved_without_battery_mwh",
    "charge_mwh": None,
    "discharge_mwh": None,
    "cycles": None,
    "peak_import_mw": "peak_import_without_battery_mw",
    "peak_events": "peak_events_without_battery",
    "self_consumption_pct": "self_consumption_without_battery_pct",
    "self_sufficiency_pct": "self_sufficiency_without_battery_pct",
    "spot_cost_pln": "spot_cost_without_battery_pln",
}
_INPUTS = {
    "load": N_("load"),
    "prices": N_("prices"),
    "export_prices": N_("export prices"),
    "reserve_prices": N_("reserve prices"),
}


def print_summary(run: dict[str, Any]) -> None:
    _print_heading(run)
    _print_flows(run["totals"])
    if run["bill"]:
        _print_bill(run)
        _print_economics(run["economics"])
    if run["backup"]:
        _print_backup(run["backup"])
    if (gap_pct := (run["solver"] or {}).get("gap_pct")) is not None:
        _detail(_("No dispatch could save more than {pct:z.2f}% on top of this.", pct=gap_pct))
    for warning in run["warnings"]:
        warn(warning)


def local_text(moment: str | datetime) -> str:
    return shown(datetime.fromisoformat(moment) if isinstance(moment, str) else moment)


def print_parameters(changed: dict[str, Any]) -> None:
    _detail(f"{_('Parameters')}: {changes_text(changed) or _('all at their defaults')}")


def _detail(text: str) -> None:
    say(f"  {text}")


def _print_heading(run: dict[str, Any]) -> None:
    say(_('Run {run_id} of site "{site}", scenario "{scenario}"', **run), style="bold")
    _detail(
        _(
            "Period: {start} to {end}, {steps:,} steps of {minutes} minutes",
            start=local_text(run["start_utc"]),
            end=local_text(run["end_utc"]),
            steps=run["totals"]["steps"],
            minutes=run["step_minutes"],
        )
    )
    for used in run["inputs"]:
        files = [file["source"] for file in used["files"]]
        origin = ", ".join(files) or _("entered by SQL")
        if len(files) > 3:
            origin = _("{count} imports, last {file}", count=len(files), file=files[-1])
        if used["resampling"] != "none":
            origin += ", " + _("{resampling} to fit the step", resampling=used["resampling"])
        series = f" ({used['series']})" if used["input"].endswith("prices") else ""
        _detail(f"{_(_INPUTS.get(used['input'], used['input']))}{series}: {origin}")
    print_parameters(run["changed_parameters"])


def _print_flows(totals: dict[str, Any]) -> None:
    rows = []
    for name, counterpart in _FLOWS.items():
        before, after = totals[counterpart] if counterpart else None, totals[name]
        if after is None:
            continue
        decimals = fields.FIELDS[name].decimals
        if fields.FIELDS[name].unit == "MWh" and totals["load_mwh"] < 100:
            decimals = 3 if totals["load_mwh"] >= 1 else 6  # a small site, or a few days
        change = "" if before is None else number(after - before, f"+z,.{decimals}f")
        cells = (fields.text(name, each, decimals) for each in (before, after))
        rows.append([fields.heading(name), *cells, change])
    print_table(["", *map(fields.heading, ("without_battery", "with_battery", "change"))], rows)


def _print_bill(run: dict[str, Any]) -> None:
    tariff, year = run["rates"]["tariff"], run["rates"]["tariff_year"]
    decimals = 0 if abs(run["bill"]["grid_only"]["total_net_pln"]) >= 1e5 else 2
    keys = ["grid_only_pln", "without_battery_pln", "with_battery_pln", "battery_saving_pln"]
    print_table(
        ["", *(_(fields.FIELDS[key].label) for key in keys)],
        (
            [_(line["label"]), *(fields.text(key, line[key], decimals) for key in keys)]
            for line in run["bill_statement"]
        ),
        title=_("Bill, PLN (no tariff: energy alone)")
        if tariff == "none"
        else _("Bill, PLN ({tariff}, rates of {year})", tariff=tariff, year=year),
    )


def _print_economics(battery: dict[str, Any]) -> None:
    say(battery["verdict"], style="bold")
    if battery["energy_kwh"]:
        _print_returns(battery)
        _detail(
            _(
                "{power_kw:,.6g} kW, {energy_kwh:,.6g} kWh; {cycles_per_year:,.0f} cycles a year; "
                "life {expected_life_years:.1f} years; levelised cost {cost}",
                cost=_figure(battery["lcos_pln_mwh"], ",.0f", " PLN/MWh"),
                **battery,
            )
        )
    if income := battery.get("other_income"):
        _print_other_income(income)
    if project := battery["project"]:
        say(project["verdict"], style="bold")
        _print_returns(project)


def _print_other_income(income: dict[str, Any]) -> None:
    if income["reserve_kw"]:
        earned = Message(
            "reserve_income",
            "Reserves earn {annual_reserve_income_pln:,.0f} PLN in the first year, at "
            "{mean_reserve_price_pln_mw_h:,.0f} PLN/MW/h. Of {reserve_kw:,.0f} kW, the connection "
            "has room for {mean_reserve_up_kw:,.0f} kW up and {mean_reserve_down_kw:,.0f} kW down "
            "on average.",
            **income,
        )
        _detail(said(earned))
    if income["usual_import_kw"] is not None:
        earned = Message(
            "dsr_income",
            "Demand response earns {annual_dsr_income_pln:,.0f} PLN a year on {dsr_kw:,.0f} kW, "
            "while the battery is new.",
            **income,
        )
        _detail(said(earned))


def _print_backup(backup: dict[str, Any]) -> None:
    say(backup["verdict"], style="bold")
    if backup["by_month"]:
        hours = (1, 2, 4, 8, 24)
        print_table(
            [_("Month"), *(f"{h} h" for h in hours)],
            (
                [f"{row['month_number']:02}", *(f"{int(row[f'survived_{h}h_pct'])}" for h in hours)]
                for row in backup["by_month"]
            ),
            title=_("Outages survived, %"),
        )


def _print_returns(figures: dict[str, Any]) -> None:
    _detail(
        _(
            "IRR {irr}; payback {payback}; discounted payback {discounted}; "
            "OPEX {opex_pln:,.0f} PLN a year",
            irr=_figure(figures["irr_pct"], "z.1f", "%"),
            payback=_years(figures["payback_years"]),
            discounted=_years(figures["discounted_payback_years"]),
            opex_pln=figures["annual_opex_pln"],
        )
    )
    if figures.get("loan_pln"):
        _detail(
            _(
                "With a loan of {loan_pln:,.0f} PLN: instalment {annual_debt_service_pln:,.0f} PLN "
                "a year; equity IRR {irr}; lowest debt-service cover {cover}",
                irr=_figure(figures["equity_irr_pct"], "z.1f", "%"),
                cover=_figure(figures["min_dscr"], "z.2f", ""),
                **figures,
            )
        )


def _figure(value: float | None, style: str, unit: str) -> str:
    return _("none") if value is None else number(value, style) + unit


def _years(value: float | None) -> str:
    return _("none") if value is None else _("{years:.1f} years", years=value)
