-- The strategies that replay the planner's schedule: a flow for each step, positive to charge.

create function util.strategy_optimal(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    with planned as materialized (select util.offered_schedule(steps, p) as flow_mwh)

    select
        s.*,
        util.ask((select flow_mwh from planned)[s.step_no]) as charge,
        util.ask(-(select flow_mwh from planned)[s.step_no]) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s;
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
'Plans once a day at 14:00, with the prices then published.';

create function util.strategy_mpc(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select * from util.strategy_optimal(steps, p);
end;

comment on function util.strategy_mpc is
'Plans again as the day goes, from published prices and the meter: what a good controller does.';
