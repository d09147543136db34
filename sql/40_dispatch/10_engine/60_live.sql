-- A stage's rows for a scenario as it stands now; none while its site has no load.
-- The stages are SQL functions that the planner inlines into one query. Planning that query here,
-- with the parameters as constants, is what makes it fast. The steps come from a subquery, since a
-- constant would be copied into every stage.
-- A schedule that is out of date or missing raises a warning, and is every step's `reason`.
create function util.live(row_type anyelement, stage text, site text, scenario text)
returns setof anyelement
language plpgsql stable rows 8760 set jit = off set work_mem = '128MB' as $$
declare
    p params.parameter_set := params.of_scenario(site, scenario);
    steps util.base_step[] := util.energy_base(site, p);
    source text := format('(select $1 as steps offset 0) as g, util.%I(g.steps, $2) as s', stage);
    query text := format('select s.* from %s', source);
    schedule record;
begin
    if steps is null then
        return;
    end if;
    p := util.resolved(steps, p);
    perform util.require_prices(steps, p);
    if util.is_scheduled(p) then
        schedule := util.live_schedule(site, scenario, steps, p);
        if schedule.status <> 'current' then
            raise warning 'Scenario "%" of site "%" has no schedule for what it is now (%): run it.',
                scenario, site, schedule.status;
            query := format(
                'select marked.* from %s, jsonb_populate_record(s, %L) as marked',
                source, jsonb_build_object('reason', schedule.status)
            );
        end if;
        perform util.offer_schedule(schedule.flow_mwh, schedule.reasons);
    end if;
    return query execute query using steps, p;
    perform util.offer_schedule(null);
end $$;
