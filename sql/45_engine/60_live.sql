-- A stage's rows for a scenario as it stands now; none while its site has no load.
-- The stages are SQL functions that the planner inlines into one query. Planning that query here,
-- with the steps and parameters as constants, is what makes it fast.
create function util.live(row_type anyelement, stage text, site text, scenario text)
returns setof anyelement
language plpgsql stable rows 8760 set jit = off set work_mem = '128MB' as $$
declare
    p params.parameter_set := params.of_scenario(site, scenario);
    steps util.base_step[] := util.energy_base(site, p);
begin
    if steps is not null then
        return query execute format('select * from util.%I($1, $2)', stage)
        using steps, util.settled(steps, p);
    end if;
end $$;
