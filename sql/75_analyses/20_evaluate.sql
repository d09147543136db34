-- All that output.run_scenario would store of a simulation, checked in the same way, as one value.
-- The site is null for series that are not stored; `solver` is the solver's own figures.
create function util.evaluate(
    site text, steps util.base_step[], p params.parameter_set, result util.summary_step[],
    with_steps boolean default false, solver jsonb default null
)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    a record := util.assess(site, steps, p, result, solver);
begin
    return jsonb_build_object(
        'totals', a.totals,
        'bill', util.bill_totals(a.bill),
        'economics', a.economics,
        'cash_flow', (a.appraisal).battery_flow,
        'solver', a.solver,
        'warnings', a.warnings,
        'steps', case when with_steps then to_jsonb(result) end
    );
end $$;

-- What the period costs without a battery, which is the same whatever battery is tried.
create function util.cost_without_battery_pln(steps util.base_step[], p params.parameter_set)
returns double precision
language plpgsql stable as $$
begin
    p.emax := 0;
    p.strategy := 'greedy';
    return util.cost_pln(
        util.bill(util.simulate(steps, p), p, '{without_battery}'), p, 'without_battery'
    );
end $$;

-- The quick form of util.evaluate, for ranking many batteries: one case is billed, fade is scaled,
-- and nothing is checked.
create function util.screen(
    p params.parameter_set, result util.summary_step[], cost_without_pln double precision
)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    year util.battery_year := util.battery_year_of(result, p, cost_without_pln);
begin
    return jsonb_build_object(
        'totals', util.totals(result, p),
        'economics', util.economics(p, year.savings_pln, year.discharge_mwh)
    );
end $$;
