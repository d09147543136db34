-- What looks wrong in a stored series. Each check gives one row for each offending stretch.
create type util.finding as (finding text, stretch tstzrange, record jsonb);

-- The values that the messages below share: the series as a sentence's subject, and the times.
create function util.finding_values(series util.series, stretch tstzrange)
returns jsonb
language sql stable
return jsonb_build_object(
    'series', case
        when series.site = '' then util.message(
            'price_series', 'The price series "{name}"', jsonb_build_object('name', series.name)
        )
        when series.name = 'load' then util.message('load_series', 'The load')
        else util.message(
            'generation_series', 'The {name} profile', jsonb_build_object('name', series.name)
        )
    end,
    'start', util.local_text(lower(stretch)),
    'end', util.local_text(upper(stretch))
);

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
        case
            when hours > max_gap_h then util.message(
                'data_gap', '{series} has no values from {start} to {end} ({hours} h).', facts
            )
            when is_edge then util.message(
                'data_held',
                '{series} has no values from {start} to {end} ({hours} h); the nearest value is '
                'held.', facts
            )
            else util.message(
                'data_interpolated',
                '{series} has no values from {start} to {end} ({hours} h); they are interpolated.',
                facts
            )
        end as record
    from gaps
    cross join lateral jsonb_set(util.finding_values(series, gap), '{hours}', to_jsonb(hours))
        as facts;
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
        util.message(
            'data_stuck', '{series} stands at {value} from {start} to {end}.',
            util.finding_values(series, stretch)
            || jsonb_build_object('value', round(value::numeric, 6)::real)
        ) as record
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
    ),

    spikes as materialized (
        select
            tstzrange(ts_utc, ts_utc + make_interval(mins => step_minutes)) as stretch,
            to_jsonb(round(value::numeric, 6)::real) as power_mw
        from steps
        where value > case
            when series.name <> 'load' then 1.2
            else (
                select 3 * nullif(percentile_cont(0.99) within group (order by t.value), 0)
                from steps as t
            )
        end
    )

    select
        'spike' as finding,
        stretch,
        case
            when series.name = 'load' then util.message(
                'load_spike', 'The load jumps to {power_mw} MW at {start}.', facts
            )
            else util.message(
                'generation_spike',
                '{series} jumps to {power_mw} MW for each MW installed at {start}.', facts
            )
        end as record
    from spikes
    cross join lateral jsonb_set(util.finding_values(series, stretch), '{power_mw}', power_mw)
        as facts;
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
                (select util.longitude(series.site)) - 180
                + (date_part('epoch', s.ts_utc) + s.step_minutes * 30) / 240
            ) as hour_angle
        from util.series_step as s
        where
            s.site = series.site and s.name = series.name and series.name ~ '^(pv_|new_pv:)'
            and s.ts_utc >= lower(period) and s.ts_utc < upper(period) and s.value > 0
    ),

    centre as (
        select 4 * atan2d(sum(weight * sin(hour_angle)), sum(weight * cos(hour_angle))) as minutes
        from angles
    )

    select
        'pv_time_shift' as finding,
        period,
        case
            when minutes > 0 then util.message(
                'pv_peaks_late',
                '{series} peaks {minutes:.0f} minutes after solar noon; check its time zone (--tz) '
                'and stamps (--stamp).', facts
            )
            else util.message(
                'pv_peaks_early',
                '{series} peaks {minutes:.0f} minutes before solar noon; check its time zone '
                '(--tz) and stamps (--stamp).', facts
            )
        end as record
    from centre
    cross join lateral jsonb_set(
        util.finding_values(series, period), '{minutes}', to_jsonb(abs(minutes))
    ) as facts
    where abs(minutes) > 90;
end;

-- `record` is the message, and `message` its English sentence.
create function util.findings(series util.series, period tstzrange, max_gap_h double precision)
returns table (finding text, stretch tstzrange, message text, record jsonb)
language plpgsql stable set plan_cache_mode = force_custom_plan set jit = off as $$
begin
    return query
    with seen as materialized (
        select * from util.find_gaps(series, period, max_gap_h)
        union all select * from util.find_stuck(series, period)
        union all select * from util.find_spikes(series, period)
        union all select * from util.find_shifted_pv(series, period)
    )
    select seen.finding, seen.stretch, seen.record ->> 'message', seen.record from seen;
end $$;
