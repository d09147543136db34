-- How a period's excess power is scaled to a year.

-- One row is a calendar month of a period, with the share of it that the period covers: by days,
-- and for a part of a day by hours. Yearly figures are the period's divided by util.years. Where
-- there are part months, excess power is first multiplied by `scale`, to make twelve months.
create function util.period_months(start_utc timestamptz, end_utc timestamptz)
returns table (
    month date, share double precision, has_part_months boolean, scale double precision
)
language sql stable
begin atomic
    with months as (
        select
            date_trunc('month', c.local_date::timestamp)::date as month,
            sum(date_part(
                'epoch',
                least(period_months.end_utc, c.start_utc + c.day_hours * interval '1 hour')
                - greatest(period_months.start_utc, c.start_utc)
            ) / 3600 / c.day_hours) / round(min(c.month_hours) / 24.0)::integer as share
        from input.calendar_day as c
        where
            c.local_date >= (period_months.start_utc at time zone 'Europe/Warsaw')::date
            and c.local_date <= (period_months.end_utc at time zone 'Europe/Warsaw')::date
            and c.start_utc < period_months.end_utc
        group by month
    )

    select
        month,
        share,
        min(share) over () < 1 as has_part_months,
        case
            when min(share) over () = 1 then 1
            else 12 * util.years(start_utc, end_utc) / sum(share) over ()
        end as scale
    from months;
end;

-- Returns how much of a month's excess at this place, the largest being 1, counts towards a year.
-- If half a month repeated to fill the month, its five largest would be the month's ten.
create function util.excess_weight(place bigint, month_share double precision)
returns double precision
language sql immutable
return greatest(0, least(1, 10 * month_share - (place - 1)));
