-- Old runs keep their totals and lose their steps. Returns how many runs lost them.
create function output.prune_runs(
    keep integer default 3, site text default null, scenario text default null
)
returns integer
language plpgsql as $$
declare
    pruned bigint[];
begin
    with ranked as (
        select r.run_id, r.has_steps,
            row_number() over (partition by r.site, r.scenario order by r.run_id desc) as age
        from output.run as r
        where r.site = coalesce(prune_runs.site, r.site)
            and r.scenario = coalesce(prune_runs.scenario, r.scenario)
    ),
    marked as (
        update output.run set has_steps = false
        where run_id in (select run_id from ranked where has_steps and age > greatest(keep, 1))
        returning run_id
    )
    select array(select run_id from marked) into pruned;
    delete from output.run_step where run_id = any(pruned);
    return cardinality(pruned);
end $$;

create function output.clear_steps()
returns trigger
language plpgsql as $$
begin
    delete from output.run_step where run_id = old.run_id;
    return null;
end $$;

create trigger clear_steps after delete on output.run
for each row execute function output.clear_steps();
