-- Checks a simulation, then computes all its results, for a stored run and a what-if alike.
-- The site is null for series that are not stored. `solved` is the planner's own figures, and
-- `degraded` is as util.appraise takes it; under a planned strategy, its schedules may be given.
create function util.assess(
    site text, steps util.base_step[], p params.parameter_set, result util.summary_step[],
    solved jsonb, degraded util.battery_year[],
    degraded_shares double precision[] default null,
    degraded_flow_mwh double precision[] default null,
    out totals jsonb, out days util.metered_day[], out bill util.bill_row[],
    out appraisal util.appraisal, out economics jsonb, out solver jsonb, out findings jsonb[]
)
language plpgsql stable set jit = off set work_mem = '128MB' as $$
begin
    perform util.check_invariants(result, p);
    totals := util.totals(result, p) || util.peak_events(result, p);
    days := util.metered(result, p);
    bill := util.bill_of(days, p);
    if degraded is null and degraded_shares is not null then
        degraded := util.degraded_years(
            steps, p, degraded_shares, degraded_flow_mwh, util.reference_cost_pln(
                util.cost_pln(bill, p, 'without_battery'), util.contract_choice(result, p)
            )
        );
    end if;
    appraisal := util.appraise(steps, p, result, bill, degraded);
    economics := appraisal.economics || jsonb_build_object(
        'self_consumption_pct', totals -> 'self_consumption_pct',
        'self_sufficiency_pct', totals -> 'self_sufficiency_pct'
    );
    solver := util.solver_figures(solved, p, result, bill);
    findings := util.warnings(site, p, result)
        || array(select util.battery_warnings(economics, p))
        || array(
            select util.project_warnings(steps, p, bill, util.years(result))
            where appraisal.project_flow is not null
        )
        || array(select util.solver_warnings(solver));
end $$;
