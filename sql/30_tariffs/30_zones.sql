-- What a clock shows at an instant: 'wall', or 'winter', which stays on UTC+1 all year.
create function util.on_clock(clock text, ts_utc timestamptz, ts_local timestamp)
returns timestamp
language sql immutable
return case when clock = 'wall' then ts_local else ts_utc at time zone interval '1 hour' end;

-- A tariff's zone in each hour of some days, as [day][hour] on the meter's clock, both from 1.
-- Hours that no row names are in the zone that has no rows. A public holiday counts as a Sunday.
create function util.zone_calendar(r util.rates, first_day date, last_day date)
returns integer[]
language sql stable
begin atomic
    with rest as materialized (
        select coalesce(max(n.zone), r.zones) as zone
        from generate_series(1, r.zones) as n (zone)
        where not exists (
            select from input.tariff_zone as z
            where z.tariff = r.tariff and z.zone = n.zone
        )
    ),

    hours as (
        select
            m.month,
            k.kind,
            h.hour,
            coalesce(min(z.zone), rest.zone) as zone
        from generate_series(1, 12) as m (month)
        cross join unnest(array['working', 'saturday', 'sunday']) as k (kind)
        cross join generate_series(0, 23) as h (hour)
        cross join rest
        left join input.tariff_zone as z
            on z.tariff = r.tariff and m.month = any(z.months)
                and h.hour >= z.start_hour and h.hour < z.end_hour
                and (k.kind = 'working' or not z.working_days_only)
                and (z.days is null or k.kind = any(z.days))
        group by m.month, k.kind, h.hour, rest.zone
    ),

    kinds_of_day as materialized (
        select
            month,
            kind,
            array_agg(zone order by hour) as zones
        from hours
        group by month, kind
    )

    -- The winter clock can reach one day back from the calendar's first.
    select array_agg(k.zones order by n.days)
    from generate_series(0, last_day - first_day) as n (days)
    left join input.calendar_day as d
        on d.local_date = first_day + n.days and d.local_date between first_day and last_day
    inner join kinds_of_day as k
        on k.month = date_part('month', first_day + n.days)::integer
            and k.kind = case
                when d.holiday_name is not null then 'sunday'
                when date_part('isodow', first_day + n.days) = 7 then 'sunday'
                when date_part('isodow', first_day + n.days) = 6 then 'saturday'
                else 'working'
            end;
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
