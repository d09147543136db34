-- The site without a battery. One row is a local month; the row without a month is the whole
-- period. A day counts as one whether it has 23, 24 or 25 hours, and a part of a day as that part.
create function util.profile_months(steps util.base_step[], capacity_kwp double precision)
returns table (month text, balance jsonb)
language sql stable
begin atomic
    with sums as (
        select
            to_char(s.ts_local, 'YYYY-MM') as local_month,
            round(sum(s.dt_h / c.day_hours)::numeric, 9) as days,
            1000 * sum(s.e_gen_mwh) as generation_kwh,
            1000 * sum(s.e_load_mwh) as load_kwh,
            1000 * sum(least(s.e_gen_mwh, s.e_load_mwh)) as direct_use_kwh,
            1000 * sum(s.e_surplus_mwh) as surplus_kwh,
            1000 * sum(s.e_deficit_mwh) as deficit_kwh
        from unnest(steps) as s
        inner join input.calendar_day as c on s.local_date = c.local_date
        group by rollup (to_char(s.ts_local, 'YYYY-MM'))
    ),

    means as (
        select
            *,
            generation_kwh / days as daily_generation_kwh,
            load_kwh / days as daily_load_kwh,
            direct_use_kwh / days as daily_direct_use_kwh,
            surplus_kwh / days as daily_surplus_kwh,
            deficit_kwh / days as daily_deficit_kwh,
            generation_kwh / capacity_kwp as yield_kwh_kwp
        from sums
    )

    select
        local_month,
        to_jsonb(means) - 'local_month' as balance
    from means;
end;

-- Mean generation less load, as 24 local hours of 12 months each; null where there is no step.
create function util.balance_heat_map_kw(steps util.base_step[])
returns jsonb
language sql stable
begin atomic
    with cells as (
        select
            local_hour,
            date_part('month', ts_local)::integer as month_number,
            1000 * avg(e_delta_mwh / dt_h) as balance_kw
        from unnest(steps)
        group by local_hour, month_number
    ),

    hours as (
        select
            h.local_hour,
            jsonb_agg(cells.balance_kw order by m.month_number) as by_month
        from generate_series(0, 23) as h (local_hour)
        cross join generate_series(1, 12) as m (month_number)
        left join cells on h.local_hour = cells.local_hour and m.month_number = cells.month_number
        group by h.local_hour
    )

    select jsonb_agg(by_month order by local_hour) from hours;
end;

-- The profile analysis as one value. capacity_kwp may be null.
create function util.profile(steps util.base_step[], capacity_kwp double precision)
returns jsonb
language sql stable set jit = off set work_mem = '128MB'
begin atomic
    select jsonb_build_object(
        'period', jsonb_agg(m.balance) filter (where m.month is null) -> 0,
        'months', jsonb_agg(m.balance || jsonb_build_object('month', m.month) order by m.month)
        filter (where m.month is not null),
        'heat_map_kw', util.balance_heat_map_kw(steps)
    )
    from util.profile_months(steps, capacity_kwp) as m;
end;
