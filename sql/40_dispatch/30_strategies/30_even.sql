create function util.strategy_even(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(util.surplus_to_store(s)) as charge,
        util.ask(least(
            util.deficit_to_cover(s),
            (util.oze_level_mwh(p, 1) - util.oze_level_mwh(p, 0)) * util.eta_dis(p)
            / nullif(count(*) filter (where util.deficit_to_cover(s) > 0) over day, 0)
        )) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s
    window day as (partition by s.local_date);
end;

comment on function util.strategy_even is
'Gives each deficit step of a day an equal share of the usable energy.';
