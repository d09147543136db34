-- Names a stored series: a site's load, pv_pp, pv_wz, wiatr or new_pv:NAME, or prices, whose
-- site is ''.
create type util.series as (site text, name text);

-- One row is a step of any series, in the live tables (snapshot 0) or in a snapshot.
create or replace view util.any_step as
select
    0::bigint as snapshot_id,
    site,
    'load' as name,
    ts_utc,
    step_minutes,
    p_load_mw as value,
    import_id
from input.konsumpcja
union all
select
    0::bigint as snapshot_id,
    site,
    series as name,
    ts_utc,
    step_minutes,
    p_mw_per_mw as value,
    import_id
from input.produkcja
union all
select
    0::bigint as snapshot_id,
    site,
    series as name,
    ts_utc,
    step_minutes,
    p_mw_per_mw as value,
    import_id
from input.new_pv_profile
union all
select
    0::bigint as snapshot_id,
    '' as site,
    series as name,
    ts_utc,
    step_minutes,
    price_pln_mwh as value,
    import_id
from input.ceny_godzinowe
union all
select
    snapshot_id,
    site,
    name,
    ts_utc,
    step_minutes,
    value,
    import_id
from util.snapshot;

-- One row is a stored step of any series. A null value was blank in its file. Functions that read
-- this view force custom plans, under which only the table that can hold the series is scanned.
create or replace view util.series_step as
select
    site,
    name,
    ts_utc,
    step_minutes,
    value,
    import_id
from util.any_step
where snapshot_id = util.snapshot_id();

-- A series as messages name it.
create function util.series_text(series util.series)
returns text
language sql immutable
return case
    when series.site = '' then format('the price series "%s"', series.name)
    when series.name = 'load' then 'the load'
    else format('the %s profile', series.name)
end;

-- From the start of the first stored step to the end of the last; null when nothing is stored.
create function util.span(series util.series)
returns tstzrange
language plpgsql stable set plan_cache_mode = force_custom_plan set enable_sort = off as $$
declare
    -- Only as a constant does the snapshot let each end be read from an index.
    snapshot bigint := util.snapshot_id();
    first_utc timestamptz := (
        select ts_utc from util.any_step
        where snapshot_id = snapshot and site = series.site and name = series.name
        order by ts_utc limit 1
    );
    end_utc timestamptz := (
        select ts_utc + make_interval(mins => step_minutes) from util.any_step
        where snapshot_id = snapshot and site = series.site and name = series.name
        order by ts_utc desc limit 1
    );
begin
    return case when first_utc is not null then tstzrange(first_utc, end_utc) end;
end $$;

-- The values present in a period and the nearest on either side, each with the one after it.
create function util.known_steps(series util.series, period tstzrange)
returns table (
    ts_utc timestamptz, end_utc timestamptz, value double precision,
    next_utc timestamptz, next_value double precision, is_first boolean
)
language sql stable
begin atomic
    with known as not materialized (
        select * from util.series_step as s
        where s.site = series.site and s.name = series.name and s.value is not null
    )

    select
        k.ts_utc,
        k.ts_utc + make_interval(mins => k.step_minutes) as end_utc,
        k.value,
        lead(k.ts_utc) over by_time as next_utc,
        lead(k.value) over by_time as next_value,
        row_number() over by_time = 1 as is_first
    from known as k
    where
        k.ts_utc >= coalesce(
            (
                select max(b.ts_utc) from known as b
                where b.ts_utc <= lower(period)
            ), '-infinity'
        )
        and k.ts_utc <= coalesce(
            (
                select min(a.ts_utc) from known as a
                where a.ts_utc >= upper(period)
            ), 'infinity'
        )
    window by_time as (order by k.ts_utc);
end;

-- The stretches without values that touch a period. One between two values is given whole; one
-- before the first value or after the last is cut to the period.
create function util.gaps(series util.series, period tstzrange)
returns table (gap tstzrange, is_edge boolean)
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
begin
    -- Most series are complete, and a sum shows that far quicker than a walk.
    perform from util.series_step as s
    where s.site = series.site and s.name = series.name and s.value is not null
        and s.ts_utc >= lower(period) and s.ts_utc < upper(period)
    having make_interval(mins => sum(s.step_minutes)::integer) = upper(period) - lower(period)
        and min(s.ts_utc) = lower(period) and min(s.step_minutes) = max(s.step_minutes);
    if found then
        return;
    end if;

    return query
    with breaks as (
        select * from util.known_steps(series, period)
        where is_first or next_utc is distinct from end_utc
    ),
    stretches (stretch, at_edge) as (
        select tstzrange(null, ts_utc) * period, true from breaks where is_first
        union all
        select tstzrange(end_utc, null) * period, true from breaks where next_utc is null
        union all
        select tstzrange(end_utc, next_utc), false from breaks where next_utc > end_utc
        union all
        select period, true where not exists (select from breaks)
    )
    select stretch, at_edge from stretches where stretch && period order by stretch;
end $$;
