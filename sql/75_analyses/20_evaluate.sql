-- A what-if at two fidelities. Both take a simulation, and store nothing.

-- Returns a simulation's year (util.year_figures) and its other income, with no more of the bill
-- than they need. A known reference_pln (util.reference_cost_pln) saves billing the case without a
-- battery. with_baseline adds the project's baseline to the year, or that of util.advised_baseline
-- under baseline_contract. with_totals adds the totals, and the cheapest contract of a battery that
-- does anything.
create function util.billed(
    steps util.base_step[], p params.parameter_set, result util.summary_step[],
    reference_pln double precision, with_baseline boolean, baseline_contract jsonb,
    with_totals boolean, is_checked boolean
)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    bill util.bill_row[] := util.bill(result, p, array_remove(array[
        case when with_baseline and util.pays_for_installed(p) then 'grid_only' end,
        case when with_baseline or reference_pln is null then 'without_battery' end,
        'with_battery'
    ], null));
    earning jsonb := util.income_figures(result, p);
    totals jsonb := case when with_totals then util.totals(result, p) end;
    is_used boolean := with_totals and (
        p.emax = 0 or (totals -> 'discharge_peak_mwh')::numeric > 0
        or totals -> 'peak_import_mw' < totals -> 'peak_import_without_battery_mw'
    );
    contract util.contract_choice;
    figures util.year_figures;
begin
    if is_checked then
        perform util.check_invariants(result, p);
    end if;
    if is_used or reference_pln is null and p.emax > 0
        and (p.contracted_power_with_battery_mw is not null or p.contracted_power_mw is null) then
        contract := util.contract_choice(result, p);
    end if;
    reference_pln := coalesce(
        reference_pln, util.reference_cost_pln(util.cost_pln(bill, p, 'without_battery'), contract)
    );
    figures := util.year_of(result, p, bill, reference_pln, earning);
    if baseline_contract is not null then
        figures.baseline :=
            util.advised_baseline(steps, p, bill, util.years(result), baseline_contract);
    elsif with_baseline then
        figures.baseline :=
            util.project_baseline(steps, p, bill, util.years(result), figures.bare_cost_pln);
    end if;
    return to_jsonb(figures) || jsonb_build_object(
        'reference_pln', reference_pln,
        'without_battery_pln', util.cost_pln(bill, p, 'without_battery') / util.years(result),
        'unserved_pln', (
            select coalesce(sum(amount_pln), 0) / util.years(result) from unnest(bill)
            where bill_case = 'with_battery' and line = 'unserved_load'
        ),
        'earning', earning,
        'totals', totals,
        'cheapest_contract_kw', case when is_used then contract.cheapest_with_battery_kw end
    );
end $$;

-- Returns all that output.run_scenario would store, checked in the same way.
create function util.evaluate(
    site text, steps util.base_step[], p params.parameter_set, result util.summary_step[],
    solver jsonb, degraded util.battery_year[], with_steps boolean
)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    a record := util.assess(site, steps, p, result, solver, degraded);
begin
    return jsonb_build_object(
        'totals', a.totals,
        'bill', util.bill_totals(a.bill),
        'economics', a.economics,
        'cash_flow', (a.appraisal).battery_flow,
        'solver', a.solver,
        'warnings', a.findings,
        'steps', case when with_steps then to_jsonb(result) end
    );
end $$;
