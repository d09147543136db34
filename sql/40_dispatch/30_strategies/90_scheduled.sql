-- The strategies that replay a solver's schedule: a flow for each step, positive to charge.

-- The stages hand on steps and parameters alone, so a schedule reaches them through a setting of
-- the transaction. Whoever offers one takes it back, with null, as soon as the stages have run.
create function util.offer_schedule(flow_mwh double precision[])
returns void
language plpgsql set extra_float_digits = 3 as $$
begin
    perform set_config('energia.schedule', coalesce(flow_mwh::text, ''), true);
end $$;

create function util.offered_schedule(steps util.base_step[], p params.parameter_set)
returns double precision[]
language plpgsql stable as $$
declare
    flow_mwh double precision[] := nullif(current_setting('energia.schedule', true), '');
begin
    if flow_mwh is null and p.emax > 0 then
        perform util.refuse(
            'The strategy %s needs a schedule from the solver: use util.replay.', p.strategy
        );
    elsif cardinality(flow_mwh) <> cardinality(steps) then
        perform util.refuse(
            'The schedule has %s values for %s steps.',
            cardinality(flow_mwh)::text, cardinality(steps)::text
        );
    end if;
    return flow_mwh;
end $$;

create function util.strategy_optimal(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(planned.flow_mwh) as charge,
        util.ask(-planned.flow_mwh) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s
    left join unnest(util.offered_schedule(steps, p)) with ordinality as planned (flow_mwh, step_no)
        on s.step_no = planned.step_no;
end;

comment on function util.strategy_optimal is
'Minimises the bill with perfect foresight: the ceiling.';

create function util.strategy_day_ahead(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select * from util.strategy_optimal(steps, p);
end;

comment on function util.strategy_day_ahead is
'Plans each day at 14:00 with the prices then published: what a controller could do.';
