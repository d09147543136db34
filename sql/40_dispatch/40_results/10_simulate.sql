-- Stages 01 to 04 as one value, in time order. `p` must have been through util.resolved.
create function util.simulate(steps util.base_step[], p params.parameter_set)
returns util.summary_step[]
language plpgsql stable
set plan_cache_mode = force_custom_plan set jit = off set work_mem = '128MB' as $$
begin
    perform util.require_prices(steps, p);
    -- As a constant the steps would be copied into every inlined stage, which doubles the memory.
    return array(
        select s from (select steps offset 0) as given, util.store_summary(given.steps, p) as s
    );
end $$;
