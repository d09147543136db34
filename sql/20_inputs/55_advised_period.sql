-- The period of an advice. Every season must count once, so it is at most twelve months.

-- One row is a year of whole days within a period; none if the period is no longer than a year.
-- Twelve calendar months come first, the newest first. Then come the years that end with the
-- period or on other_end, for a period or prices that start and end in the middle of a month.
create function util.years_within(period tstzrange, other_end date)
returns table (first_day date, last_day date, is_whole_months boolean)
language sql stable
begin atomic
    with days as (
        select
            (lower(period) at time zone 'Europe/Warsaw')::date as first_day,
            (upper(period) at time zone 'Europe/Warsaw' - interval '1 minute')::date + 1 as end_day
        where upper(period) at time zone 'Europe/Warsaw'
            > lower(period) at time zone 'Europe/Warsaw' + interval '1 year'
    ),

    ends as (
        select generate_series(
            date_trunc('month', end_day::timestamp), first_day, '-1 month'
        )::date as day
        from days
        union
        select unnest(array[end_day, other_end]) as day from days
    )

    select
        (ends.day - interval '1 year')::date as first_day,
        ends.day - 1 as last_day,
        date_part('day', ends.day) = 1 as is_whole_months
    from ends
    cross join days
    where ends.day - interval '1 year' >= days.first_day and ends.day <= days.end_day;
end;

-- Returns the changes of parameters that put the load on a period which these price series cover,
-- the best first. The load's own dates are best. Then it moves to a later year, the newest first.
-- A period or a year that the scenario sets is kept.
create function util.advised_periods(site text, p params.parameter_set, series text[])
returns setof jsonb
language plpgsql stable as $$
declare
    is_set boolean := num_nonnulls(p.period_start, p.period_end) > 0;
    prices_end timestamp :=
        (select min(upper(util.span(('', name)))) from unnest(series) as name) at time zone 'Europe/Warsaw';
    load_year integer := date_part('year', lower(util.span((site, 'load'))) + interval '1 day');
begin
    return query
    select moves.changes || jsonb_strip_nulls(
        jsonb_build_object('period_start', part.first_day, 'period_end', part.last_day)
    )
    from (
        select '{}'::jsonb as changes, 0 as years
        union all
        select jsonb_build_object('profile_year', year), year - load_year
        from generate_series(load_year + 1, date_part('year', prices_end)::integer) as year
        where p.profile_year is null and not is_set
    ) as moves
    cross join lateral util.time_axis(site, jsonb_populate_record(p, moves.changes)) as axis
    left join lateral util.years_within(axis.period, prices_end::date) as part on not is_set
    where not exists (
        select from unnest(series) as name
        where not util.has_prices(name, axis.period * tstzrange(
            part.first_day::timestamp at time zone 'Europe/Warsaw',
            (part.last_day + 1)::timestamp at time zone 'Europe/Warsaw'
        ), p.max_gap_h)
    )
    order by
        moves.years > 0, part.is_whole_months desc,
        part.last_day - make_interval(years => moves.years) desc, moves.years desc;
end $$;
