create function util.strategy_greedy(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(util.surplus_to_store(s)) as charge,
        util.ask(util.deficit_to_cover(s)) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s;
end;

comment on function util.strategy_greedy is
'Stores every surplus and covers every deficit at once.';
