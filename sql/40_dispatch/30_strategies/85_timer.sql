-- One row is a local hour of an inverter's time-of-use table; an idle one has no action. An even
-- discharge empties a full battery in the discharge hours that lie between the same two charges.
-- app/planner/timer.py repeats this file's rules for the search of the hours.
create function util.timer_table(p params.parameter_set)
returns table (local_hour integer, action text, power_mw double precision)
language sql immutable
begin atomic
    with hours as (
        select
            clock_hour,
            case
                when clock_hour = any(p.timer_charge_hours) then 'charge'
                when clock_hour = any(p.timer_discharge_hours) then 'discharge'
            end as action,
            (
                select charge_hour from unnest(p.timer_charge_hours) as charge_hour
                order by (clock_hour - charge_hour + 24) % 24 limit 1
            ) as last_charge_hour
        from generate_series(0, 23) as clock_hour
    )

    select
        clock_hour,
        action,
        case action
            when 'charge' then util.free_charge_mw(p)
            when 'discharge' then least(util.free_discharge_mw(p), case
                when p.timer_spread_evenly
                    then p.emax * (util.top_share(p) - util.floor_share(p)) * util.eta_dis(p)
                        / count(*) over (partition by action, last_charge_hour)
            end)
        end as power_mw
    from hours;
end;

create function util.strategy_timer(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(case
            when t.action = 'charge' and (s.is_working_day or p.timer_charge_on_free_days)
                then s.charge_limit_mwh
            else s.e_surplus_mwh
        end) as charge,
        util.ask(greatest(
            s.e_deficit_mwh - util.battery_contract_mw(p) * s.dt_h,
            case
                when t.action = 'discharge' and s.is_working_day
                    then least(s.e_deficit_mwh, t.power_mw * s.dt_h)
            end
        )) as discharge,
        util.battery_contract_mw(p) * s.dt_h as peak_limit_mwh
    from util.step_limits(steps, p) as s
    inner join util.timer_table(p) as t on s.local_hour = t.local_hour;
end;

comment on function util.strategy_timer is
'Charges and discharges by the clock, stores any surplus and shaves what exceeds the contract.';

create function util.rule_timer(p params.parameter_set)
returns void
language sql stable
begin atomic
    select util.refuse(
        'timer_hours_overlap',
        'The timer cannot charge and discharge in the same hour, but timer_charge_hours and '
        'timer_discharge_hours both have {hours}.',
        'timer_charge_hours', string_agg(clock_hour::text, ', ' order by clock_hour)
    )
    from generate_series(0, 23) as clock_hour
    where clock_hour = any(p.timer_charge_hours) and clock_hour = any(p.timer_discharge_hours)
    having count(*) > 0;
end;
