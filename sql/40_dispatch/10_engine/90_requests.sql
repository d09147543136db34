-- What a strategy returns: the step, its two requests, and the import it holds (null for none).
create table util.strategy_step (
    like util.limits_step,
    charge util.request,
    discharge util.request,
    peak_limit_mwh double precision
);

-- The surplus worth storing. In a high step that is only what would otherwise be curtailed.
create function util.surplus_to_store(s util.limits_step)
returns double precision
language sql immutable
return case
    when s.is_high then greatest(0, s.e_surplus_mwh - s.export_limit_mwh)
    else s.e_surplus_mwh
end;

-- The deficit worth covering. In a cheap step none is; stage 01 adds what the grid cannot supply.
create function util.deficit_to_cover(s util.limits_step)
returns double precision
language sql immutable
return case when s.is_low then 0 else s.e_deficit_mwh end;

-- Store the surplus, and fill a share of the usable range from the grid. Topping up the last 1%
-- waits in a high step: that trickle against self-discharge would keep ARBI from ever selling.
create function util.refill(
    s util.limits_step, p params.parameter_set, usable_share double precision
)
returns util.request
language sql immutable
return util.ask(
    firm_mwh => util.surplus_to_store(s),
    further_mwh => case when usable_share > 0 then s.charge_limit_mwh end,
    until_soc_mwh => util.oze_level_mwh(p, usable_share),
    when_soc_mwh => case when s.is_high then util.oze_level_mwh(p, usable_share - 0.01) end
);

create function util.requests(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language plpgsql stable rows 8760 set enable_nestloop = off as $$
begin
    return query execute format('select * from util.%I($1, $2)', 'strategy_' || p.strategy)
    using steps, p;
end $$;
