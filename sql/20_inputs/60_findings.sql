-- What looks wrong in a stored series. Each check gives one row for each offending stretch.
create type util.finding as (finding text, stretch tstzrange, message text);

create function util.stretch_text(stretch tstzrange)
returns text
language sql stable
return format('from %s to %s', util.local_text(lower(stretch)), util.local_text(upper(stretch)));

-- 'filled' is interpolated or held; 'gap' is too long for that and stops a run.
create function util.find_gaps(series util.series, period tstzrange, max_gap_h double precision)
returns setof util.finding
language sql stable
begin atomic
    with gaps as (
        select
            *,
            util.minutes(upper(gap) - lower(gap)) / 60::double precision as hours
        from util.gaps(series, period)
    )

    select
        case when hours > max_gap_h then 'gap' else 'filled' end as finding,
        gap,
        format(
            'has no values %s (%s h)%s', util.stretch_text(gap), hours,
            case
                when hours > max_gap_h then ''
                when is_edge then '; the nearest value is held'
                else '; they are interpolated'
            end
        ) as message
    from gaps;
end;

-- The same value for a day or more. Generation may rest at zero for up to a week.
create function util.find_stuck(series util.series, period tstzrange)
returns setof util.finding
language sql stable
begin atomic
    with edges as (
        select
            *,
            next_utc is null or next_utc <> end_utc or next_value <> value as is_last
        from util.known_steps(series, period)
    ),

    ends as (
        select * from edges
        where is_first or is_last
    ),

    stretches as (
        select
            value,
            is_last,
            tstzrange(
                coalesce(lag(case when is_last then next_utc else ts_utc end) over by_time, ts_utc),
                end_utc
            ) as stretch
        from ends
        window by_time as (order by ts_utc)
    )

    select
        'stuck' as finding,
        stretch,
        format('stands at %s %s', round(value::numeric, 6)::real, util.stretch_text(stretch))
            as message
    from stretches
    where is_last and upper(stretch) - lower(stretch) >= case
        when value = 0 and series.site <> '' and series.name <> 'load' then interval '7 days'
        else interval '24 hours'
    end;
end;

-- Load above three times its 99th percentile, or generation above 1.2 MW for each MW installed.
create function util.find_spikes(series util.series, period tstzrange)
returns setof util.finding
language sql stable
begin atomic
    with steps as not materialized (
        select * from util.series_step as s
        where
            s.site = series.site and s.name = series.name and series.site <> ''
            and s.ts_utc >= lower(period) and s.ts_utc < upper(period)
    )

    select
        'spike' as finding,
        tstzrange(ts_utc, ts_utc + make_interval(mins => step_minutes)) as stretch,
        format(
            'jumps to %s MW%s at %s', round(value::numeric, 6)::real,
            case when series.name <> 'load' then ' for each MW installed' end,
            util.local_text(ts_utc)
        ) as message
    from steps
    where value > case
        when series.name <> 'load' then 1.2
        else (
            select 3 * nullif(percentile_cont(0.99) within group (order by t.value), 0)
            from steps as t
        )
    end;
end;

-- PV whose day is centred more than 90 minutes from solar noon was probably read in a wrong zone.
-- The centre is the energy-weighted mean time: an east-west plant has no single peak.
create function util.find_shifted_pv(series util.series, period tstzrange)
returns setof util.finding
language sql stable
begin atomic
    with angles as (
        select
            s.value * s.step_minutes as weight,
            radians(
                site.longitude - 180
                + (date_part('epoch', s.ts_utc) + s.step_minutes * 30) / 240
            ) as hour_angle
        from util.series_step as s
        inner join input.site on s.site = site.site
        where
            s.site = series.site and s.name = series.name and series.name in ('pv_pp', 'pv_wz')
            and s.ts_utc >= lower(period) and s.ts_utc < upper(period) and s.value > 0
    ),

    centre as (
        select 4 * atan2d(sum(weight * sin(hour_angle)), sum(weight * cos(hour_angle))) as minutes
        from angles
    )

    select
        'pv_time_shift' as finding,
        period,
        format(
            'peaks %s minutes %s solar noon; check its time zone (--tz) and stamps (--stamp)',
            round(abs(minutes)), case when minutes > 0 then 'after' else 'before' end
        ) as message
    from centre
    where abs(minutes) > 90;
end;

create function util.findings(series util.series, period tstzrange, max_gap_h double precision)
returns setof util.finding
language plpgsql stable set plan_cache_mode = force_custom_plan set jit = off as $$
begin
    return query
    select finding, stretch, overlay(util.series_text(series) placing 'T' from 1) || ' ' || message || '.'
    from (
        select * from util.find_gaps(series, period, max_gap_h)
        union all select * from util.find_stuck(series, period)
        union all select * from util.find_spikes(series, period)
        union all select * from util.find_shifted_pv(series, period)
    ) as found;
end $$;
