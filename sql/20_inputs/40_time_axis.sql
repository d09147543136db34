-- The steps of a run. With profile_year, the load is read shift_days before each of them.
create type util.time_axis as (period tstzrange, step_minutes integer, shift_days integer);

create function util.step_starts(axis util.time_axis)
returns setof timestamptz
language sql stable
begin atomic
    select generate_series(
        lower(axis.period), upper(axis.period) - interval '1 minute',
        make_interval(mins => axis.step_minutes)
    );
end;

-- The load's own period and step, moved by profile_year and narrowed by period_start and
-- period_end. Null when the site has no load.
create function util.time_axis(site text, p params.parameter_set)
returns util.time_axis
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
declare
    stored tstzrange := util.span((site, 'load'));
    first_local timestamp := lower(stored) at time zone 'Europe/Warsaw';
    end_local timestamp := upper(stored) at time zone 'Europe/Warsaw';
    -- A year that starts in the last hours of December is the next one.
    years integer := p.profile_year - date_part('year', least(
        first_local + interval '1 day', end_local - interval '1 minute'
    ));
    move interval := make_interval(years => years);
    whole tstzrange := stored;
    axis util.time_axis;
begin
    if stored is null then
        return null;
    end if;
    axis.shift_days := coalesce(7 * round(((first_local + move)::date - first_local::date) / 7.0), 0);
    if years <> 0 then
        -- Less than a week lacks some weekdays, so it cannot keep its dates.
        if end_local - first_local < interval '7 days' then
            move := make_interval(days => axis.shift_days);
        end if;
        whole := tstzrange((first_local + move) at time zone 'Europe/Warsaw',
                           (end_local + move) at time zone 'Europe/Warsaw');
    end if;

    axis.period := tstzrange(p.period_start::timestamp at time zone 'Europe/Warsaw',
                             (p.period_end + 1)::timestamp at time zone 'Europe/Warsaw') * whole;
    if isempty(axis.period)
        or p.period_start < (lower(whole) at time zone 'Europe/Warsaw')::date
        or p.period_end::timestamp >= upper(whole) at time zone 'Europe/Warsaw' then
        perform util.refuse(
            'period_outside_load',
            'The load runs from {start} to {end}. period_start ({period_start}) and period_end '
            '({period_end}) can only narrow that.',
            case
                when p.period_start is null or whole @> (p.period_start::timestamp at time zone 'Europe/Warsaw')
                    then 'period_end' else 'period_start'
            end,
            util.local_text(lower(whole)), util.local_text(upper(whole)),
            coalesce(p.period_start::text, 'none'), coalesce(p.period_end::text, 'none')
        );
    elsif not axis.period <@ tstzrange('1990-01-01 00:00+01', '2061-01-01 00:00+01') then
        perform util.refuse(
            'outside_calendar',
            'The load runs from {start} to {end}, but the calendar covers 1990 to 2060.', null,
            util.local_text(lower(whole)), util.local_text(upper(whole))
        );
    end if;

    select coalesce(min(k.step_minutes), 60) into axis.step_minutes
    from util.series_step as k
    where k.site = time_axis.site and k.name = 'load'
        and (years <> 0 or (k.ts_utc >= lower(axis.period) and k.ts_utc < upper(axis.period)));
    return axis;
end $$;
