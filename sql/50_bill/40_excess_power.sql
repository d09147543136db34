-- The excess-power fee's basis (tariff regulation, Dz.U. 2022 poz. 2505, §48). One row is a month
-- of a case that went above its contracted power: the sum of its ten largest hourly excesses, an
-- hour's being that of its highest step. counted_kw is the part of it that counts towards a year.
create function util.excess_power(days util.metered_day[])
returns table (bill_case text, month date, excess_kw double precision, counted_kw double precision)
language sql stable
begin atomic
    with steps as (
        select
            d.bill_case,
            date_trunc('month', d.local_date::timestamp)::date as month,
            unnest(d.excess_hours) as hour_utc,
            unnest(d.excess_mw) as excess_mw
        from unnest(days) as d
        where d.excess_hours is not null
    ),

    hours as (
        select
            bill_case,
            month,
            max(excess_mw) as excess_mw,
            row_number() over (partition by bill_case, month order by max(excess_mw) desc) as place
        from steps
        group by bill_case, month, hour_utc
    )

    select
        h.bill_case,
        h.month,
        1000 * sum(h.excess_mw) as excess_kw,
        1000 * sum(h.excess_mw * util.excess_weight(h.place, m.share)) as counted_kw
    from hours as h
    inner join util.period_months(days) as m on h.month = m.month
    where h.place <= 10
    group by h.bill_case, h.month;
end;
