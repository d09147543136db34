-- Checks a simulation, then works out all that is told of it: for a stored run and a what-if alike.
-- The site is null for series that are not stored; `solved` is the solver's own figures.
create function util.assess(
    site text, steps util.base_step[], p params.parameter_set, result util.summary_step[],
    solved jsonb,
    out totals jsonb, out days util.metered_day[], out bill util.bill_row[],
    out appraisal util.appraisal, out economics jsonb, out solver jsonb, out warnings text[]
)
language plpgsql stable set jit = off set work_mem = '128MB' as $$
begin
    perform util.check_invariants(result, p);
    totals := util.totals(result, p) || util.peak_events(result, p);
    days := util.metered(result, p);
    bill := util.bill_of(days, p);
    appraisal := util.appraise(steps, p, result, bill);
    economics := appraisal.economics || jsonb_build_object(
        'self_consumption_pct', totals -> 'self_consumption_pct',
        'self_sufficiency_pct', totals -> 'self_sufficiency_pct'
    );
    solver := util.solver_figures(solved, p, result, bill);
    warnings := util.warnings(site, p, result) || appraisal.warnings
        || array(select util.solver_warnings(solver));
end $$;
