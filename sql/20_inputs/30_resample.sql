-- A series on a time axis: one value for each step, and whether it was filled in.
create type util.lined_up as (value double precision[], is_filled boolean[]);  -- noqa: LT01

create function util.minutes(span interval)
returns integer
language sql immutable
return (date_part('epoch', span) / 60)::integer;

-- A series on steps that are no longer than any of its own. Gaps are interpolated on its own step,
-- its ends are held, and each value is repeated over the steps that it covers.
create function util.fill(series util.series, period tstzrange, step_minutes integer)
returns util.lined_up
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
declare
    total_minutes integer := util.minutes(upper(period) - lower(period));
    result util.lined_up;
    is_overlapped boolean;
begin
    -- Times are minutes from the start of the period. A value answers for the steps to the next.
    with known as (
        select
            util.minutes(ts_utc - lower(period)) as starts,
            util.minutes(end_utc - ts_utc) as lasts,
            util.minutes(next_utc - ts_utc) as to_next,
            value, next_value, is_first
        from util.known_steps(series, period)
        offset 0  -- or each use below would work these out again
    ),
    steps as (
        select *, generate_series(
            case when is_first then 0 else greatest(starts, 0) end - starts,
            least(starts + to_next, total_minutes) - starts - 1, step_minutes
        ) as since
        from known
    ),
    filled as (
        select
            starts + since as minute,
            case
                when since < lasts or to_next is null then value
                else value + (next_value - value) * (since / lasts * lasts) / to_next
            end as value,
            since < 0 or since >= lasts as is_filled,
            to_next < lasts as is_overlap
        from steps
        offset 0  -- so that the sort carries only these columns
    )
    select array_agg(value order by minute), array_agg(is_filled order by minute), bool_or(is_overlap)
    into result.value, result.is_filled, is_overlapped
    from filled;

    if is_overlapped then
        perform util.refuse(
            'steps_overlap',
            'Stored steps of {series} overlap: an hour stands beside its own quarters. Delete one '
            'or the other, or replace the whole series.', null, util.series_text(series)
        );
    end if;
    return result;
end $$;

-- A series on any axis. A finer one is filled on its own step and averaged, which keeps its energy.
create function util.resample(series util.series, period tstzrange, step_minutes integer)
returns util.lined_up
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
declare
    stored record;
    result util.lined_up;
begin
    select
        array_agg(s.value order by s.ts_utc) as value, array_agg(false) as is_filled,
        min(s.step_minutes) as finest, max(s.step_minutes) as coarsest,
        make_interval(mins => sum(s.step_minutes)::integer) as length
    into stored
    from util.series_step as s
    where s.site = series.site and s.name = series.name and s.value is not null
        and s.ts_utc >= lower(period) and s.ts_utc < upper(period);
    if (stored.finest, stored.coarsest, stored.length)
        = (step_minutes, step_minutes, upper(period) - lower(period)) then
        return (stored.value, stored.is_filled)::util.lined_up;  -- complete already, as most are
    elsif stored.finest >= step_minutes then
        return util.fill(series, period, step_minutes);
    end if;

    result := util.fill(series, period, 15);
    select array_agg(value order by step), array_agg(is_filled order by step) into result
    from (
        select (quarter - 1) / (step_minutes / 15) as step, avg(value) as value,
            bool_or(is_filled) as is_filled
        from unnest(result.value, result.is_filled) with ordinality as q (value, is_filled, quarter)
        group by step
    ) as averaged;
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
        perform util.refuse(util.joined(
            util.message(
                'gap_too_long',
                'There is a gap of {hours} h in {series}, from {start} to {end}, and max_gap_h is '
                '{max_gap_h}. Add the missing data, or raise max_gap_h to interpolate it.',
                jsonb_build_object(
                    'hours', longest.hours, 'series', util.series_text(series),
                    'start', util.local_text(lower(longest.gap)),
                    'end', util.local_text(upper(longest.gap)), 'max_gap_h', max_gap_h
                )
            ),
            case when series.site = '' and not util.is_reserve_series(series.name)
                then util.covering_prices(period, max_gap_h) end
        ), case when series.site = '' then 'prices' else 'max_gap_h' end);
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
        perform util.refuse(
            'blank_series', 'Every stored value of {series} is blank.',
            null, util.series_text(series)
        );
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
    select array_agg(values_[position] order by step), array_agg(flags[position] order by step)
    into result
    from (
        select step, 1 + util.minutes(t - lower(period)) / step_minutes as position
        from unnest(source_utc) with ordinality as source_step (t, step)
    ) as positions;
    return result;
end $$;
