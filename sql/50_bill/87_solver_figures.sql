-- The solver's own figures, held against the bill of the replay. The gap is how much more any
-- dispatch could save at most over the period, wear counted. Net-billing has no true bound.
create function util.solver_figures(
    solver jsonb, p params.parameter_set, result util.summary_step[], bill util.bill_row[]
)
returns jsonb
language plpgsql stable as $$
declare
    discharge_mwh double precision;
    replayed_pln double precision;
    saving_pln double precision;
    gap_pln double precision;
begin
    if solver is null then
        return null;
    elsif p.export_contract = 'net_billing' then
        solver := solver || '{"objective_pln": null, "bound_pln": null}';
    end if;
    discharge_mwh := (select sum(r.discharge_mwh) from unnest(result) as r);
    replayed_pln := util.dispatch_cost_pln(bill, p, discharge_mwh);
    saving_pln := util.cost_pln(bill, p, 'without_battery', is_invoiced => true)
        - util.cost_pln(bill, p, 'with_battery', is_invoiced => true)
        - discharge_mwh * p.wear_cost_pln_mwh;
    if solver ->> 'bound_pln' is not null then
        gap_pln := greatest(0, replayed_pln - (solver -> 'bound_pln')::double precision);
    end if;
    return solver || jsonb_build_object(
        'replayed_pln', replayed_pln,
        'gap_pln', gap_pln,
        'gap_pct', case when saving_pln > 0 then util.pct(gap_pln, saving_pln) end
    );
end $$;
