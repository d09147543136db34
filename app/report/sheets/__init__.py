"""The sheets of the workbook. Their values are not rounded, and one without rows is left out."""

from collections.abc import Callable
from datetime import date, datetime

from app.core.language import said
from app.db import Connection
from app.model import runs
from app.model.runs import steps
from app.model.scenarios import Scenario
from app.panels import THIS
from app.panels.analyses import VIOLATIONS
from app.panels.queries import Result
from app.report.one_run import out_of_date
from app.report.sheets import assumptions, cash_flow
from app.report.sheets.cells import in_words
from etl.messages import Message

_HEADING = ["site", "scenario", "run_id", "start_utc", "end_utc", "step_minutes"]
_AUDIT = ["finished_at", "engine_version", "input_fingerprint"]


def _summary(connection: Connection, run_id: int) -> Result:
    """Return what was run, the answer, the warnings and the totals."""
    run = runs.summary(connection, run_id)
    scenario = Scenario(run["site"], run["scenario"])
    notice = out_of_date(connection, scenario)
    answer = connection.execute(
        "select record from output.latest_answer where site = %s and scenario = %s"
        " order by position",
        scenario.key,
    )
    rows = [("warning", said(notice))] if notice else []
    rows += [(name, run[name]) for name in _HEADING]
    rows += [("answer", said(Message.from_record(row["record"]))) for row in answer]
    rows += [("warning", said(warning)) for warning in run["warnings"]]
    rows += sorted(run["totals"].items())
    rows += [
        (f"{used['input'].partition(':')[0]}_source", file["source"])
        for used in run["inputs"]
        for file in used["files"]
    ]
    rows += [(name, run[name]) for name in _AUDIT]
    return Result(["name", "value"], [(in_words(name), value) for name, value in rows])


def _steps(connection: Connection, run_id: int) -> Result:
    """Return every step, with the columns of `energia run --steps`."""
    rows = steps.rows(connection, run_id)
    for row in rows:  # local times as dates, which a pivot table can group
        row["ts_local"] = datetime.fromisoformat(row["ts_local"])
        row["local_date"] = date.fromisoformat(row["local_date"])
    return Result(list(rows[0]), [tuple(row.values()) for row in rows])


# Each title has a query like a panel's, or a function of a connection and the newest run's id.
SHEETS: dict[str, str | Callable[[Connection, int], Result]] = {
    "Summary": _summary,
    "Advice": f"""
        select measure, tariff, contracted_kw, pv_kwp, power_kw, energy_kwh, annual_bill_pln,
            capex_pln, annual_savings_pln, npv_pln, irr_pct, payback_years, pays, is_included
        from output.latest_rung where {THIS} order by position
        """,
    "Facts": f"""
        select name, util.message_in(result, statement) as statement, source as fact_source,
            util.message_in(result, alternative) as alternative, npv_change_pln
        from output.latest_fact join output.latest_advice using (site, scenario, analysis_id)
        where {THIS} order by position
        """,
    "Variants": f"""
        select name as variant_name, tariff, contracted_kw, pv_kwp, power_kw, energy_kwh,
            free_savings_pln, capex_pln, annual_savings_pln, npv_pln, irr_pct, payback_years,
            is_comparable
        from output.latest_variant where {THIS} order by npv_pln desc
        """,
    "Bill": f"""
        select line, label, grid_only_pln, without_battery_pln, with_battery_pln,
            generation_saving_pln, battery_saving_pln
        from output.latest_bill_statement where {THIS} order by position
        """,
    "Investment": f"""
        select investment, capex_pln, annual_savings_pln, annual_opex_pln, npv_pln, irr_pct,
            roi_pct, payback_years, discounted_payback_years, power_kw, energy_kwh, lcos_pln_mwh,
            cycles_per_year, expected_life_years, cycle_budget_pct, cycle_budget_status,
            fade_method, residual_value_pln, loan_pln, annual_debt_service_pln, equity_npv_pln,
            equity_irr_pct, min_dscr, subscription_fee_pln, subscriber_savings_pln,
            npv_without_other_income_pln
        from output.latest_investment where {THIS} order by investment
        """,
    "Assumptions": assumptions.rows,
    "Cash flow": cash_flow.rows,
    "Other income": f"""
        select reserve_kw, mean_reserve_up_kw, mean_reserve_down_kw, mean_reserve_price_pln_mw_h,
            annual_activation_mwh, annual_reserve_income_pln, usual_import_kw, dsr_kw,
            annual_dsr_income_pln, npv_pln, npv_without_other_income_pln, import_left_kw
        from output.latest_other_income where {THIS}
        """,
    # How long the site lasts in an outage, by the month and hour in which it begins.
    "Outages": f"""
        select month_number, local_hour, outages, shortest_h, median_h, survived_1h_pct,
            survived_2h_pct, survived_4h_pct, survived_8h_pct, survived_24h_pct
        from output.latest_outage where {THIS} order by month_number, local_hour
        """,
    "Months": f"""
        select to_char(month, 'YYYY-MM') as month, load_mwh, generation_mwh, import_mwh, export_mwh,
            charge_mwh, discharge_mwh, curtailed_mwh, unserved_mwh, direct_use_mwh, peak_import_mw,
            peak_import_without_battery_mw, mean_price_pln_mwh, filled_steps
        from output.latest_month where {THIS} order by 1
        """,
    # Each month's bill by line, with the three cases side by side.
    "Bill by month": f"""
        select to_char(month, 'YYYY-MM') as month, line, kind,
            sum(amount_pln) filter (where bill_case = 'grid_only') as grid_only_pln,
            sum(amount_pln) filter (where bill_case = 'without_battery') as without_battery_pln,
            sum(amount_pln) filter (where bill_case = 'with_battery') as with_battery_pln,
            label
        from output.latest_bill where {THIS}
        group by month, line, label, kind, position
        having bool_or(amount_pln <> 0) order by 1, position
        """,
    "Capacity days": f"""
        select local_date, bill_case, peak_import_mwh, other_import_mwh, delta, capacity_class,
            factor, fee_pln
        from output.latest_capacity_day where {THIS} order by bill_case, local_date
        """,
    # Every size that the scenario's newest sizing tried.
    "Sizing": f"""
        select rank, power_kw, energy_kwh, capex_pln, annual_savings_pln, npv_pln, irr_pct,
            payback_years, break_even_capex_per_kwh, cycles_per_year, self_consumption_pct,
            peak_reduction_kw, cheapest_contract_kw, fade_method, variant, is_pareto,
            {VIOLATIONS} as violations,
            (select outdated from output.latest_analysis where {THIS} and kind = 'sizing')
                as outdated
        from output.latest_candidate where {THIS} order by rank
        """,
    "Steps": _steps,
    "Parameters": f"""
        select name,
            case when jsonb_typeof(value) in ('number', 'boolean') then value
                else to_jsonb(value_text) end as value,
            unit, is_default, label, form_title as form, meaning
        from output.latest_parameter where {THIS} order by position
        """,
}
