-- One row is an hour from 1990 to 2060. Filter on local_date, which is indexed.
create or replace view input.date_dim as
with hours as (
    select
        *,
        generate_series(0, day_hours - 1) as hour_no
    from input.calendar_day
),

-- The zone is slow to consult, and matters only on the two days when clocks change.
clocked as (
    select
        *,
        start_utc + make_interval(hours => hour_no) as ts_utc,
        case
            when day_hours = 24 then hour_no
            else date_part(
                'hour', (start_utc + make_interval(hours => hour_no)) at time zone 'Europe/Warsaw'
            )::integer
        end as local_hour
    from hours
)

select
    ts_utc,
    local_date + make_interval(hours => local_hour) as ts_local,
    local_date,
    local_hour,
    date_part('isodow', local_date::timestamp)::integer as iso_weekday,
    age(ts_utc at time zone 'Europe/Warsaw', ts_utc at time zone 'UTC') = '2 hours' as is_dst,
    day_hours,
    month_hours,
    holiday_name,
    holiday_name is not null as is_holiday,
    holiday_name is null and date_part('isodow', local_date::timestamp) <= 5 as is_working_day
from clocked;
