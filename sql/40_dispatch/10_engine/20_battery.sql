-- What follows from the battery's parameters. The planner folds these calls into constants.

create function util.arbi_size_mwh(p params.parameter_set)
returns double precision
language sql immutable
return p.emax * (p.procent_arbitrazu / 100);

create function util.oze_size_mwh(p params.parameter_set)
returns double precision
language sql immutable
return p.emax - util.arbi_size_mwh(p);

-- One-way efficiencies, cooling included.
create function util.eta_ch(p params.parameter_set)
returns double precision
language sql immutable
return p.eta_ch * (1 - p.cooling_pct / 100);

create function util.eta_dis(p params.parameter_set)
returns double precision
language sql immutable
return p.eta_dis * (1 - p.cooling_pct / 100);

-- The battery's own draw: aux_mw, and what keeps withheld charge topped up.
create function util.aux_mw(p params.parameter_set)
returns double precision
language sql immutable
return case
    when p.emax = 0 then 0
    else p.aux_mw + p.emax * util.topped_up_share(p) * util.self_discharge_per_h(p) / util.eta_ch(p)
end;

-- The OZE track's state of charge with a share of its usable range filled.
create function util.oze_level_mwh(p params.parameter_set, usable_share double precision)
returns double precision
language sql immutable
return util.oze_size_mwh(p) * (
    util.floor_share(p) + usable_share * (util.top_share(p) - util.floor_share(p))
);

-- The contracted power in the case with the battery; null is none.
create function util.battery_contract_mw(p params.parameter_set)
returns double precision
language sql immutable
return coalesce(
    case when p.emax > 0 then p.contracted_power_with_battery_mw end, p.contracted_power_mw
);

-- The import that the peak-shaving strategies hold; null is none.
create function util.peak_limit_mw(p params.parameter_set)
returns double precision
language sql immutable
return coalesce(p.peak_limit_mw, util.battery_contract_mw(p));
