-- A series on a time axis: one value for each step, and whether it was filled in.
create type util.lined_up as (value double precision[], is_filled boolean[]);  -- noqa: LT01

create function util.minutes(span interval)
returns integer
language sql immutable
return (date_part('epoch', span) / 60)::integer;

-- Gaps are interpolated on the series' own step and its ends are held. Then a coarser series is
-- repeated and a finer one averaged, which keeps its energy.
create function util.resample(series util.series, period tstzrange, step_minutes integer)
returns util.lined_up
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
declare
    total_minutes integer := util.minutes(upper(period) - lower(period));
    result util.lined_up;
    is_overlapped boolean;
begin
    -- Most series are complete and already on the axis's step.
    select array_agg(s.value order by s.ts_utc), array_agg(false) into result
    from util.series_step as s
    where s.site = series.site and s.name = series.name
        and s.ts_utc >= lower(period) and s.ts_utc < upper(period) and s.value is not null
    having count(*) * resample.step_minutes = total_minutes
        and bool_and(s.step_minutes = resample.step_minutes);
    if found then
        return result;
    end if;

    -- Times are minutes from the start of the period.
    with known as (
        select
            util.minutes(ts_utc - lower(period)) as starts,
            util.minutes(end_utc - lower(period)) as ends,
            util.minutes(next_utc - lower(period)) as next_starts,
            value, next_value, is_first
        from util.known_steps(series, period)
    ),
    pieces (starts, ends, value, is_filled) as (
        select starts, ends, value, false from known
        union all
        select
            missing, least(missing + ends - starts, next_starts),
            value + (next_value - value) * (missing - starts) / (next_starts - starts), true
        from known, generate_series(ends, next_starts - 1, ends - starts) as missing
        where next_starts > ends
        union all
        select 0, starts, value, true from known where is_first and starts > 0
        union all
        select ends, total_minutes, value, true from known
        where next_starts is null and ends < total_minutes
    ),
    covered as (
        select *, generate_series(
            greatest(starts, 0) / step_minutes, (least(ends, total_minutes) - 1) / step_minutes
        ) * step_minutes as step_starts
        from pieces where ends > 0 and starts < total_minutes
    ),
    shares as (
        select *, (least(ends, step_starts + step_minutes) - greatest(starts, step_starts))
            / step_minutes::double precision as share
        from covered
    ),
    steps as (
        select sum(value * share) as value, bool_or(is_filled) as is_filled, sum(share) as share
        from shares group by step_starts order by step_starts
    )
    select array_agg(value), array_agg(is_filled), bool_or(share > 1)
    into result.value, result.is_filled, is_overlapped
    from steps;

    if is_overlapped then
        perform util.refuse(
            'Stored steps of %s overlap: an hour stands beside its own quarters. Delete one or '
            'the other, or import the series again with --replace.', util.series_text(series)
        );
    end if;
    return result;
end $$;

-- Refuses to fill a gap above max_gap_h. `wanted` lists the steps in use, when not all are.
create function util.check_gaps(
    series util.series, period tstzrange, max_gap_h double precision,
    wanted timestamptz[] default null
)
returns void
language plpgsql stable as $$
declare
    longest record;
begin
    select gap, util.minutes(upper(gap) - lower(gap)) / 60::double precision as hours into longest
    from util.gaps(series, period)
    where util.minutes(upper(gap) - lower(gap)) > max_gap_h * 60
        and (wanted is null or gap @> any(wanted))
    order by hours desc limit 1;
    if found then
        perform util.refuse(
            'There is a gap of %s h in %s, from %s to %s, and max_gap_h is %s. %s, or raise '
            'max_gap_h to interpolate it.',
            longest.hours::text, util.series_text(series), util.local_text(lower(longest.gap)),
            util.local_text(upper(longest.gap)), max_gap_h::text,
            case when series.site = '' then 'Get the missing days with "energia prices fetch"'
                 else 'Import the missing data' end
        );
    end if;
end $$;

create function util.line_up(
    series util.series, period tstzrange, step_minutes integer, max_gap_h double precision
)
returns util.lined_up
language plpgsql stable as $$
declare
    result util.lined_up := util.resample(series, period, step_minutes);
begin
    if result.value is null then
        perform util.refuse('Every stored value of %s is blank.', util.series_text(series));
    -- A long gap either fills many steps or reaches beyond an end of the period.
    elsif cardinality(array_positions(result.is_filled, true)) * step_minutes > max_gap_h * 60
        or result.is_filled[1] or result.is_filled[cardinality(result.is_filled)] then
        perform util.check_gaps(series, period, max_gap_h);
    end if;
    return result;
end $$;

-- For a series from other dates: each step of the axis takes the value of its source step.
create function util.line_up_from(
    series util.series, source_utc timestamptz[], step_minutes integer, max_gap_h double precision
)
returns util.lined_up
language plpgsql stable as $$
declare
    period tstzrange := (
        select tstzrange(min(t), max(t) + make_interval(mins => step_minutes))
        from unnest(source_utc) as t
    );
    source util.lined_up := util.line_up(series, period, step_minutes, 'infinity');
    values_ double precision[] := source.value;
    flags boolean[] := source.is_filled;
    result util.lined_up;
begin
    if true = any(flags) then
        perform util.check_gaps(series, period, max_gap_h, source_utc);
    end if;
    select array_agg(values_[position]), array_agg(flags[position]) into result
    from (
        select 1 + util.minutes(t - lower(period)) / step_minutes as position
        from unnest(source_utc) as t
    ) as positions;
    return result;
end $$;
