-- Returns the NPV in PLN of a year's cash flow.
create function util.npv_pln(p params.parameter_set, figures util.year_figures)
returns double precision
language sql immutable
return (select sum(discounted_pln) from unnest(util.cash_flow(p, figures)));

-- Returns a year's value against its baseline: util.economics, with four figures for a search.
--   break_even_capex_per_kwh, break_even_capex_per_kwp
--       The prices at which the NPV is zero; negative where even free cells or PV would not pay.
--       The NPV is linear in each, so one more cash flow at a price of 1 gives it exactly.
--   unfaded_npv_pln   The NPV if the battery's saving did not fall with its capacity.
--   total_capex_pln   The battery and all the new PV after the grant, whatever the baseline has.
create function util.valued(
    p params.parameter_set, figures util.year_figures, capex_factor double precision default 1
)
returns jsonb
language plpgsql immutable as $$
declare
    economics jsonb := util.economics(p, figures, capex_factor);
    npv_pln double precision := economics -> 'npv_pln';
    added_kwp double precision := 1000 * (p.new_pv_mw - (figures.baseline).new_pv_mw);
    pv_pln double precision := util.new_pv_capex_pln(p, p.new_pv_mw);
    unit params.parameter_set := p;
    idle util.year_figures := (0, figures.discharge_mwh, '{}', null, null, null);
    unfaded util.year_figures := figures;
    per_kwh double precision;
    per_kwp double precision;
begin
    unit.capex_per_kwh := 1;
    unit.capex_per_kw := 0;
    unit.capex_fixed_pln := 0;
    per_kwh := p.capex_per_kwh - npv_pln / nullif(util.npv_pln(unit, idle), 0);
    if added_kwp > 0 then
        unit.emax := 0;
        idle := (0, 0, '{}', null, null, (null, null, null, added_kwp, null)::util.baseline);
        per_kwp := (pv_pln - util.new_pv_capex_pln(p, (figures.baseline).new_pv_mw)) / added_kwp
            - npv_pln / nullif(util.npv_pln(unit, idle), 0);
    end if;
    unfaded.degraded := array[(1e-9, figures.savings_pln, figures.discharge_mwh)::util.battery_year];
    return economics || jsonb_build_object(
        'break_even_capex_per_kwh', per_kwh,
        'break_even_capex_per_kwp', per_kwp,
        'unfaded_npv_pln', util.npv_pln(p, unfaded),
        'total_capex_pln', (util.battery_capex_pln(p) + pv_pln) * (1 - p.grant_pct / 100)
    );
end $$;
