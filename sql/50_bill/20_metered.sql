-- What the meter gives for a local day in one case. The bill reads the steps only to make these.
-- The two arrays list the steps above the contracted power: their hour and their excess.
-- noqa: disable=LT01
create type util.metered_day as (
    bill_case text,
    local_date date,
    is_working_day boolean,
    start_utc timestamptz,
    hours double precision,
    import_mwh double precision,
    unserved_mwh double precision,
    own_use_mwh double precision,
    energy_pln double precision,
    export_pln double precision,
    network_variable_pln double precision,
    capacity_peak_hours double precision,
    capacity_peak_mwh double precision,
    highest_import_mw double precision,
    excess_hours timestamptz[],
    excess_mw double precision[]
);
-- noqa: enable=LT01

-- A case's contracted power as it was given; where that is null, the case's own peak is billed.
create function util.case_contract_mw(p params.parameter_set, bill_case text)
returns double precision
language sql immutable
return case
    when bill_case = 'with_battery' then util.battery_contract_mw(p) else p.contracted_power_mw
end;

create function util.metered_case(
    result util.summary_step[], p params.parameter_set, r util.rates, bill_case text,
    calendar integer[], first_day date
)
returns setof util.metered_day
language sql stable
begin atomic
    with flows as (
        select
            s.*,
            date_bin('1 hour', s.ts_utc, timestamptz '1990-01-01Z') as hour_utc,
            util.on_clock(p.zone_clock, s.ts_utc, s.ts_local) as meter_time,
            r.tariff <> 'none' and s.is_working_day and util.is_capacity_hour(
                r, date_part('hour', util.on_clock(p.capacity_clock, s.ts_utc, s.ts_local))
            ) as is_peak,
            case bill_case
                when 'with_battery' then s.grid_import_after_bess_mwh
                when 'without_battery' then s.grid_import_before_bess_mwh
                else least(s.e_load_mwh - s.e_aux_mwh, p.pcc_import_mw * s.dt_h)
            end as drawn_mwh,
            case bill_case
                when 'with_battery' then s.grid_export_after_bess_mwh
                when 'without_battery' then s.grid_export_before_bess_mwh
                else 0
            end as fed_mwh,
            case bill_case
                when 'with_battery' then s.unserved_mwh
                when 'without_battery' then s.unserved_before_bess_mwh
                else greatest(0, s.e_load_mwh - s.e_aux_mwh - p.pcc_import_mw * s.dt_h)
            end as lacking_mwh,
            case bill_case
                when 'with_battery' then s.e_gen_mwh - s.curtailed_mwh
                when 'without_battery' then s.e_gen_mwh - s.curtailed_before_bess_mwh
                else 0
            end as generated_mwh
        from unnest(result) as s
    ),

    -- Net-billing sets an hour's import against its export; each step keeps its share of the rest.
    netted as (
        select
            *,
            case
                when r.zones = 1 then 1 else util.zone_at(calendar, first_day, meter_time)
            end as zone,
            case
                when p.export_contract <> 'net_billing' then drawn_mwh
                else drawn_mwh * greatest(
                    0, 1 - sum(fed_mwh) over by_hour / nullif(sum(drawn_mwh) over by_hour, 0)
                )
            end as import_mwh,
            case
                when p.export_contract <> 'net_billing' then fed_mwh
                else fed_mwh * greatest(
                    0, 1 - sum(drawn_mwh) over by_hour / nullif(sum(fed_mwh) over by_hour, 0)
                )
            end as export_mwh,
            drawn_mwh / dt_h - util.case_contract_mw(p, bill_case) as excess_mw
        from flows
        window by_hour as (partition by hour_utc)
    )

    select
        bill_case,
        local_date,
        bool_or(is_working_day) as is_working_day,
        min(ts_utc) as start_utc,
        sum(dt_h) as hours,
        sum(import_mwh) as import_mwh,
        sum(lacking_mwh) as unserved_mwh,
        sum(generated_mwh - fed_mwh) as own_use_mwh,
        sum(import_mwh * util.energy_price_pln_mwh(p, price_tge_pln, zone)) as energy_pln,
        sum(export_mwh * export_price_pln_mwh) as export_pln,
        sum(import_mwh * util.network_variable_pln_mwh(r, zone, meter_time)) as variable_pln,
        coalesce(sum(dt_h) filter (where is_peak), 0) as capacity_peak_hours,
        coalesce(sum(import_mwh) filter (where is_peak), 0) as capacity_peak_mwh,
        max(drawn_mwh / dt_h) as highest_import_mw,
        -- Both arrays get the rows in the same order. To state one would force a sort of all steps.
        array_agg(hour_utc)
        filter (where r.has_excess_power_fee and excess_mw > 1e-9) as excess_hours,
        array_agg(excess_mw)
        filter (where r.has_excess_power_fee and excess_mw > 1e-9) as excess_mw
    from netted
    group by local_date;
end;

-- Each case is planned on its own, with the rates and the calendar as constants.
create function util.metered(
    result util.summary_step[], p params.parameter_set,
    cases text[] default '{grid_only, without_battery, with_battery}'
)
returns util.metered_day[]
language plpgsql stable
set plan_cache_mode = force_custom_plan set jit = off set work_mem = '128MB' as $$
declare
    r util.rates := util.rates(p);
    first_day date := (result[1]).local_date - 1;
    calendar integer[];
    one_case text;
    days util.metered_day[] := '{}';
begin
    if r.zones > 1 then
        calendar := util.zone_calendar(r, first_day, (result[cardinality(result)]).local_date);
    end if;
    foreach one_case in array cases loop
        if one_case not in (select bill_case from output.bill_case) then
            perform util.refuse(
                'bad_case', 'A case is grid_only, without_battery or with_battery; got "{typed}".',
                null, one_case
            );
        end if;
        days := days || array(
            select d from util.metered_case(result, p, r, one_case, calendar, first_day) as d
            order by d.local_date
        );
    end loop;
    return days;
end $$;

create function util.period_months(days util.metered_day[])
returns table (
    month date, share double precision, has_part_months boolean, scale double precision
)
language sql stable
begin atomic
    select m.* from util.period_months(
        (days[1]).start_utc,
        (days[cardinality(days)]).start_utc + (days[cardinality(days)]).hours * interval '1 hour'
    ) as m;
end;

-- One row is a case, with the power that it is billed for and its import in a year.
create function util.metered_cases(days util.metered_day[], p params.parameter_set)
returns table (bill_case text, contracted_mw double precision, yearly_kwh double precision)
language sql stable
begin atomic
    select
        d.bill_case,
        coalesce(util.case_contract_mw(p, d.bill_case), max(d.highest_import_mw)) as contracted_mw,
        1000 * sum(d.import_mwh) / util.years(
            min(d.start_utc), min(d.start_utc) + sum(d.hours) * interval '1 hour'
        ) as yearly_kwh
    from unnest(days) as d
    group by d.bill_case;
end;
