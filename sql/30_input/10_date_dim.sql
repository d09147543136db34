-- One row is an hour from 1990 to 2060. Filter on local_date, which is indexed.
create or replace view input.date_dim as
with hours as (
    select
        *,
        generate_series(
            start_utc, start_utc + make_interval(hours => day_hours - 1), interval '1 hour'
        ) as ts_utc
    from input.calendar_day
)

select
    ts_utc,
    ts_utc at time zone 'Europe/Warsaw' as ts_local,
    local_date,
    date_part('hour', ts_utc at time zone 'Europe/Warsaw')::integer as local_hour,
    date_part('isodow', local_date)::integer as iso_weekday,
    age(ts_utc at time zone 'Europe/Warsaw', ts_utc at time zone 'UTC') = '2 hours' as is_dst,
    day_hours,
    month_hours,
    holiday_name,
    holiday_name is not null as is_holiday,
    holiday_name is null and date_part('isodow', local_date) <= 5 as is_working_day
from hours;
