-- One row is an hour of the local days that a period touches. fees_pln_mwh is all that is charged
-- by volume beside the energy, except the capacity fee. capacity_period is null on free days.
create function util.tariff_hours(period tstzrange, p params.parameter_set)
returns table (
    hour_utc timestamptz, zone integer, fees_pln_mwh double precision,
    is_capacity_peak boolean, capacity_period date
)
language plpgsql stable rows 8760 set plan_cache_mode = force_custom_plan set jit = off as $$
declare
    r util.rates := util.rates(p);
    first_day date := (lower(period) at time zone 'Europe/Warsaw')::date - 1;
    last_day date := (upper(period) at time zone 'Europe/Warsaw')::date;
    calendar integer[] := util.zone_calendar(r, first_day, last_day);
begin
    perform util.check_zone_prices(p, r);
    return query
    with hours as materialized (
        select ts_utc, local_date, is_working_day,
            util.on_clock(p.zone_clock, ts_utc, ts_local) as meter_time,
            util.on_clock(p.capacity_clock, ts_utc, ts_local) as capacity_time
        from input.date_dim
        where local_date > first_day and local_date <= last_day
    ),
    zoned as (select *, util.zone_at(calendar, first_day, meter_time) as zone_no from hours)
    select
        ts_utc,
        zone_no,
        util.network_variable_pln_mwh(r, zone_no, meter_time) + (
            r.excise_pln_mwh + r.quality_fee_pln_mwh + r.oze_fee_pln_mwh
            + r.cogeneration_fee_pln_mwh
        ),
        is_working_day and util.is_capacity_hour(r, date_part('hour', capacity_time)),
        case when is_working_day then util.capacity_period(r, local_date) end
    from zoned;
end $$;
