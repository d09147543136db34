-- The parameters that dispatch runs on: those left open are settled from the steps.
create function util.settled(steps util.base_step[], p params.parameter_set)
returns params.parameter_set
language plpgsql stable as $$
begin
    if p.strategy in ('peak_shaving', 'stacked') and p.emax > 0
        and util.peak_limit_mw(p) is null then
        perform util.refuse(
            'The strategy %s needs a limit to hold: set peak_limit_mw or contracted_power_mw.',
            p.strategy
        );
    end if;
    return p;
end $$;
