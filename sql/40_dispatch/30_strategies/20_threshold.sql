create function util.strategy_threshold(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(util.surplus_to_store(s)) as charge,
        util.ask(case
            when s.e_deficit_mwh > p.min_deficit_mw * s.dt_h or s.local_hour = any(p.priority_hours)
                then util.deficit_to_cover(s)
        end) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s;
end;

comment on function util.strategy_threshold is
'Covers only deficits above min_deficit_mw, and any in priority_hours.';
