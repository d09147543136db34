-- What balancing reserves and backup leave of the battery. The stages take their limits from here,
-- so no strategy can use what is withheld. From the bottom, the capacity holds: soc_min, the charge
-- for backup, the reserve's charge, the range that dispatch uses, and the reserve's free room.
-- Battery in app/planner/problem.py repeats these rules for the planner.

-- The most reserve that the battery's power and capacity can hold.
create function util.largest_reserve_mw(p params.parameter_set)
returns double precision
language sql immutable
return p.emax * least(
    p.c_rate_ch, p.c_rate_dis,
    (p.soc_max - p.soc_min) * (1 - p.backup_reserve_fraction) / (2 * p.reserve_hours)
);

-- A new battery holds all of reserve_mw, or is refused. A degraded one holds what it still can.
create function util.held_reserve_mw(p params.parameter_set)
returns double precision
language sql immutable
return least(p.reserve_mw, util.largest_reserve_mw(p));

create function util.reserve_share(p params.parameter_set)
returns double precision
language sql immutable
return coalesce(util.held_reserve_mw(p) * p.reserve_hours / nullif(p.emax, 0), 0);

-- The range of dispatch, as shares of the capacity.
create function util.floor_share(p params.parameter_set)
returns double precision
language sql immutable
return p.soc_min + p.backup_reserve_fraction * (p.soc_max - p.soc_min) + util.reserve_share(p);

create function util.top_share(p params.parameter_set)
returns double precision
language sql immutable
return greatest(util.floor_share(p), p.soc_max - util.reserve_share(p));

-- Where charge is withheld, the battery's own control keeps all below the floor topped up. That
-- charge never falls, and its self-discharge is drawn as auxiliary load.
create function util.topped_up_share(p params.parameter_set)
returns double precision
language sql immutable
return case when util.floor_share(p) > p.soc_min then util.floor_share(p) else 0 end;

create function util.self_discharge_per_h(p params.parameter_set)
returns double precision
language sql immutable
return -ln(1 - p.bess_lambda_month) / 730;

-- What is withheld is there from the first step.
create function util.initial_share(p params.parameter_set)
returns double precision
language sql immutable
return least(
    util.top_share(p), greatest(coalesce(p.soc_initial, p.soc_min), util.topped_up_share(p))
);

create function util.free_charge_mw(p params.parameter_set)
returns double precision
language sql immutable
return p.c_rate_ch * p.emax - util.held_reserve_mw(p);

create function util.free_discharge_mw(p params.parameter_set)
returns double precision
language sql immutable
return p.c_rate_dis * p.emax - util.held_reserve_mw(p);

create function util.holds_reserve(p params.parameter_set)
returns boolean
language sql immutable
return p.emax = 0 or p.reserve_mw <= util.largest_reserve_mw(p) * (1 + 1e-9);

-- The battery and the connection are saved in other forms, so only a run can check the reserve.
create function util.check_reserve(p params.parameter_set)
returns void
language plpgsql stable as $$
declare
    power_mw double precision := p.emax * least(p.c_rate_ch, p.c_rate_dis);
begin
    if p.reserve_mw = 0 or p.emax = 0 then
        return;
    elsif not util.holds_reserve(p) and util.largest_reserve_mw(p) = power_mw then
        perform util.refuse(
            'reserve_above_power',
            'reserve_mw ({reserve_mw}) is larger than the battery: its power in both directions is '
            '{power_mw} MW.',
            'reserve_mw', util.size_text(p.reserve_mw), util.size_text(power_mw)
        );
    elsif not util.holds_reserve(p) then
        perform util.refuse(
            'reserve_above_capacity',
            'reserve_mw ({reserve_mw}) is larger than the battery: for reserve_hours '
            '({reserve_hours}) it needs {needed_mwh} MWh of charge and as much free room, but the '
            'usable capacity, less any backup charge, is {usable_mwh} MWh.',
            'reserve_mw', util.size_text(p.reserve_mw), util.size_text(p.reserve_hours),
            util.size_text(p.reserve_mw * p.reserve_hours),
            util.size_text(2 * p.reserve_hours * util.largest_reserve_mw(p))
        );
    elsif p.pcc_import_mw is null or p.pcc_export_mw is null then
        perform util.refuse(
            'reserve_needs_limits',
            'reserve_mw needs the limits of the grid connection: set pcc_import_mw and '
            'pcc_export_mw.',
            'pcc_import_mw'
        );
    elsif p.reserve_mw > greatest(p.pcc_import_mw, p.pcc_export_mw) then
        perform util.refuse(
            'reserve_above_connection',
            'reserve_mw ({reserve_mw}) is larger than the grid connection: pcc_import_mw is '
            '{pcc_import_mw} and pcc_export_mw is {pcc_export_mw}.',
            'reserve_mw', util.size_text(p.reserve_mw), util.size_text(p.pcc_import_mw),
            util.size_text(p.pcc_export_mw)
        );
    end if;
end $$;
