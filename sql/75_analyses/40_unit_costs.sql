-- For a solver that sizes: the first-year saving that one more MWh, or MW, must bring to leave the
-- NPV as it is. It allows for the grant, OPEX, tax, degradation, price growth and, at so many
-- cycles a year, replacement and its residual value.
create function util.unit_costs(p params.parameter_set, cycles double precision)
returns jsonb
language plpgsql immutable as $$
declare
    discharge_mwh double precision := cycles * (p.soc_max - p.soc_min);
    unit params.parameter_set := p;
    worth double precision;
    cost double precision;
begin
    unit.emax := 1;
    unit.capex_per_kwh := 0.001;
    unit.capex_per_kw := 0;
    unit.capex_fixed_pln := 0;
    -- The present value of all that follows from 1 PLN of CAPEX, and of saving 1 PLN a year.
    cost := (select -sum(discounted_pln) from unnest(util.cash_flow(unit, 0, discharge_mwh)));
    worth := (select sum(discounted_pln) from unnest(util.cash_flow(unit, 1, discharge_mwh))) + cost;
    return jsonb_build_object(
        'capacity_pln_mwh_year', 1000 * p.capex_per_kwh * cost / greatest(worth, 1e-6),
        'power_pln_mw_year', 1000 * p.capex_per_kw * cost / greatest(worth, 1e-6)
    );
end $$;
