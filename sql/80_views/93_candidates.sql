-- One row is a size that a scenario's newest sizing tried. Rank 1 is the recommendation.
create or replace view output.latest_candidate as
select
    a.site,
    a.scenario,
    a.analysis_id,
    c.rank,
    c.power_kw,
    c.energy_kwh,
    c.duration_h,
    c.capex_pln,
    c.annual_savings_pln,
    c.annual_opex_pln,
    c.npv_pln,
    c.irr_pct,
    c.payback_years,
    c.break_even_capex_per_kwh,
    c.cycles_per_year,
    c.self_consumption_pct,
    c.peak_import_kw,
    c.peak_reduction_kw,
    c.cheapest_contract_kw,
    c.fade_method,
    c.score,
    c.is_feasible,
    c.variant,
    c.is_pareto,
    c.picks,
    c.is_refinement,
    c.changes,
    (
        select string_agg(v.text || case when v.hard then '' else ' (soft)' end, '; ')
        from jsonb_to_recordset(c.violations) as v (text text, hard boolean)
    ) as violations,
    case
        when c.energy_kwh = 0 then 'No battery'
        else format('%s kW / %s kWh', util.size_text(c.power_kw), util.size_text(c.energy_kwh))
    end as size_text
from util.newest_analysis as a
cross join lateral jsonb_to_recordset(a.result -> 'candidates') as c (
    rank integer, power_kw double precision, energy_kwh double precision,
    duration_h double precision, capex_pln double precision, annual_savings_pln double precision,
    annual_opex_pln double precision, npv_pln double precision, irr_pct double precision,
    payback_years double precision, break_even_capex_per_kwh double precision,
    cycles_per_year double precision, self_consumption_pct double precision,
    peak_import_kw double precision, peak_reduction_kw double precision,
    cheapest_contract_kw double precision, fade_method text, score double precision,
    is_feasible boolean, variant text, is_pareto boolean, picks text[], is_refinement boolean,
    changes jsonb, violations jsonb
)
where a.kind = 'sizing';
