create function util.strategy_stacked(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.refill(s, p, p.peak_reserve_fraction) as charge,
        util.ask(
            firm_mwh => s.e_deficit_mwh - util.peak_limit_mw(p) * s.dt_h,
            further_mwh => util.deficit_to_cover(s),
            until_soc_mwh => util.oze_level_mwh(p, p.peak_reserve_fraction)
        ) as discharge,
        util.peak_limit_mw(p) * s.dt_h as peak_limit_mwh
    from util.step_limits(steps, p) as s;
end;

comment on function util.strategy_stacked is
'Shaves peaks with all its charge and covers other deficits only above a reserve.';
