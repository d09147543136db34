-- One strategy's line of a comparison. Fade is scaled, as it must be for a schedule, so that the
-- NPVs of all strategies are made alike. `solver` is null for a rule.
create function util.compared(
    site text, steps util.base_step[], p params.parameter_set, result util.summary_step[],
    solver jsonb
)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    bill util.bill_row[] := util.bill(result, p, '{without_battery, with_battery}');
    totals jsonb := util.totals(result, p);
    years double precision := util.years(result);
    economics jsonb := util.economics(
        p,
        (util.cost_pln(bill, p, 'without_battery') - util.cost_pln(bill, p, 'with_battery')) / years,
        (totals -> 'discharge_mwh')::double precision / years
    );
begin
    perform util.check_invariants(result, p);
    solver := util.solver_figures(solver, p, result, bill);
    return jsonb_build_object(
        'annual_savings_pln', economics -> 'annual_savings_pln',
        'npv_pln', economics -> 'npv_pln',
        'payback_years', economics -> 'payback_years',
        'cycles_per_year', economics -> 'cycles_per_year',
        'peak_import_mw', totals -> 'peak_import_mw',
        'curtailed_mwh', totals -> 'curtailed_mwh',
        'unserved_mwh', totals -> 'unserved_mwh',
        'solver', solver,
        'warnings', util.warnings(site, p, result) || array(select util.solver_warnings(solver)),
        'without_battery', jsonb_build_object(
            'peak_import_mw', totals -> 'peak_import_without_battery_mw',
            'curtailed_mwh', totals -> 'curtailed_without_battery_mwh',
            'unserved_mwh', totals -> 'unserved_without_battery_mwh'
        )
    );
end $$;
