-- True for the strategies that replay the planner's schedule.
create function util.is_scheduled(p params.parameter_set)
returns boolean
language sql immutable
return p.strategy in ('optimal', 'day_ahead', 'mpc');

-- The parameters that dispatch runs on: those left open are resolved from the steps.
-- Under a tariff a missing contracted power is the peak import without a battery. It is written to
-- the battery's case alone, so that the bill can still tell that none was given.
create function util.resolved(steps util.base_step[], p params.parameter_set)
returns params.parameter_set
language plpgsql stable as $$
begin
    perform util.check_reserve(p);
    if util.is_scheduled(p) or p.strategy = 'timer' then
        p.procent_arbitrazu := 0;  -- the whole battery is one track
    end if;
    if p.tariff <> 'none' and p.contracted_power_mw is null
        and p.contracted_power_with_battery_mw is null then
        p.contracted_power_with_battery_mw := least(
            (select max(e_deficit_mwh / dt_h) from unnest(steps)), p.pcc_import_mw
        );
    end if;
    if p.strategy in ('peak_shaving', 'stacked') and p.emax > 0
        and util.peak_limit_mw(p) is null then
        perform util.refuse(
            'no_peak_limit',
            'The strategy {strategy} needs a limit to hold: set peak_limit_mw or '
            'contracted_power_mw.',
            'peak_limit_mw', p.strategy
        );
    end if;
    return p;
end $$;
