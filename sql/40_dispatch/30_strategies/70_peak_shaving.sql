create function util.strategy_peak_shaving(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.refill(s, p, 1) as charge,
        util.ask(s.e_deficit_mwh - util.peak_limit_mw(p) * s.dt_h) as discharge,
        util.peak_limit_mw(p) * s.dt_h as peak_limit_mwh
    from util.step_limits(steps, p) as s;
end;

comment on function util.strategy_peak_shaving is
'Discharges what is above peak_limit_mw and recharges below it.';
