"""Every size that the scenario's newest sizing tried."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Sizing",
    45,
    f"""
    select rank, power_kw, energy_kwh, capex_pln, annual_savings_pln, npv_pln, irr_pct,
        payback_years, break_even_capex_per_kwh, cycles_per_year, self_consumption_pct,
        peak_reduction_kw, cheapest_contract_kw, fade_method, variant, is_pareto,
        util.listed(regexp_split_to_array(violations, '; (?=[A-Z])')) as violations,
        (select outdated from output.latest_analysis where {THIS} and kind = 'sizing') as outdated
    from output.latest_candidate where {THIS} order by rank
    """,
    coded=("fade_method",),
)
