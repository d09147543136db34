-- A hash of a schedule's basis. It does not depend on the investment's parameters.
create function util.schedule_key(steps util.base_step[], p params.parameter_set)
returns text
language sql stable
begin atomic
    select encode(sha256(convert_to(jsonb_set(
        basis, '{parameters}', (basis -> 'parameters') - array(
            select name from params.parameter
            where
                form in ('form_economics', 'form_income', 'form_backup')
                and name not in ('reserve_mw', 'reserve_hours', 'backup_reserve_fraction')
        )
    )::text, 'UTF8')), 'hex')
    from util.basis(steps, p) as basis;
end;

-- The schedule that a run may publish: null where the strategy needs none.
create function util.required_schedule(
    site text, scenario text, steps util.base_step[], p params.parameter_set
)
returns output.schedule
language plpgsql stable as $$
declare
    stored output.schedule;
begin
    if not util.is_scheduled(p) then
        return null;
    end if;
    select * into stored from output.schedule as s
    where s.site = required_schedule.site and s.scenario = required_schedule.scenario;
    if stored.made_for is distinct from util.schedule_key(steps, p) then
        perform util.refuse(
            'needs_solver',
            'The strategy {strategy} needs the solver, and {why}. Use "energia run" or the API, or '
            'leave it to the worker: select output.enqueue(''recalculate'', {site}, {scenario}).',
            null, p.strategy,
            case when found then 'the data or parameters have changed since it made its schedule'
                 else 'it has made no schedule yet' end,
            quote_literal(site), quote_literal(scenario)
        );
    end if;
    return stored;
end $$;

-- The stored schedule mapped to these steps by time, and whether it still fits them. Where it has
-- no value the battery stands still.
create function util.live_schedule(
    site text, scenario text, steps util.base_step[], p params.parameter_set,
    out flow_mwh double precision[], out reasons smallint[], out status text
)
language plpgsql stable as $$
declare
    stored output.schedule;
    flows double precision[];
begin
    select * into stored from output.schedule as s
    where s.site = live_schedule.site and s.scenario = live_schedule.scenario;
    status := case
        when not found then 'no_schedule'
        when stored.made_for = util.schedule_key(steps, p) then 'current'
        else 'schedule_out_of_date'
    end;
    if status = 'current' then
        reasons := stored.reasons;
    end if;
    flows := stored.flow_mwh || '{}'::double precision[];  -- unpacked once, not for each step
    flow_mwh := array(
        select coalesce(s.dt_h * 60 / stored.step_minutes * flows[
            1 + floor(date_part('epoch', s.ts_utc - stored.start_utc) / 60 / stored.step_minutes)
        ], 0)
        from unnest(steps) as s
    );
end $$;

create function util.schedule_status(site text, scenario text)
returns text
language plpgsql stable as $$
declare
    p params.parameter_set := params.of_scenario(site, scenario);
    steps util.base_step[];
begin
    if not util.is_scheduled(p) then
        return 'not_needed';
    end if;
    steps := util.energy_base(site, p);
    if steps is null then
        return 'no_schedule';
    end if;
    return (util.live_schedule(site, scenario, steps, util.resolved(steps, p))).status;
end $$;

-- One row is a scenario: whether the live views show a schedule made for what it is now.
create or replace view output.schedule_status as
select
    s.site,
    s.scenario,
    util.schedule_status(s.site, s.scenario) as status,
    stored.solved_at
from params.scenario as s
left join output.schedule as stored on s.site = stored.site and s.scenario = stored.scenario;
