-- What a clock shows at an instant: 'wall', or 'winter', which stays on UTC+1 all year.
create function util.on_clock(clock text, ts_utc timestamptz, ts_local timestamp)
returns timestamp
language sql immutable
return case when clock = 'wall' then ts_local else ts_utc at time zone interval '1 hour' end;

-- A tariff's zone in each hour of some days, as [day][hour] on the meter's clock, both from 1.
create function util.zone_calendar(r util.rates, first_day date, last_day date)
returns integer[]
language sql stable
begin atomic
    with hours as (
        select
            m.month,
            w.is_working_day,
            h.hour,
            coalesce(min(z.zone), r.zones) as zone
        from generate_series(1, 12) as m (month)
        cross join unnest(array[true, false]) as w (is_working_day)
        cross join generate_series(0, 23) as h (hour)
        left join input.tariff_zone as z
            on z.tariff = r.tariff and m.month = any(z.months)
                and h.hour >= z.start_hour and h.hour < z.end_hour
                and (w.is_working_day or not z.working_days_only)
        group by m.month, w.is_working_day, h.hour
    ),

    kinds_of_day as materialized (
        select
            month,
            is_working_day,
            array_agg(zone order by hour) as zones
        from hours
        group by month, is_working_day
    )

    -- The winter clock can reach one day back from the calendar's first.
    select array_agg(kind.zones order by n.days)
    from generate_series(0, last_day - first_day) as n (days)
    left join input.calendar_day as d
        on d.local_date = first_day + n.days and d.local_date between first_day and last_day
    inner join kinds_of_day as kind
        on kind.month = date_part('month', first_day + n.days)::integer
            and kind.is_working_day
            = (d.holiday_name is null and date_part('isodow', first_day + n.days) <= 5);
end;

create function util.zone_at(calendar integer[], first_day date, meter_time timestamp)
returns integer
language sql immutable
return calendar[meter_time::date - first_day + 1][date_part('hour', meter_time)::integer + 1];

create function util.network_variable_pln_mwh(r util.rates, zone integer, meter_time timestamp)
returns double precision
language sql immutable
return case
    when
        r.network_variable_summer_pln_mwh <> r.network_variable_pln_mwh
        and date_part('month', meter_time) between 4 and 9
        then (r.network_variable_summer_pln_mwh)[zone]
    else (r.network_variable_pln_mwh)[zone]
end;

create function util.is_capacity_hour(r util.rates, clock_hour double precision)
returns boolean
language sql immutable
return clock_hour >= r.capacity_start_hour and clock_hour < r.capacity_end_hour;

-- The first day of the period that shares a day's capacity class.
create function util.capacity_period(r util.rates, local_date date)
returns date
language sql immutable
return case
    when r.capacity_period = 'day' then local_date
    else
        local_date - date_part('day', local_date)::integer + 1
        + 10 * least(2, (date_part('day', local_date)::integer - 1) / 10)
end;
