-- One row is a stored series that a run with these parameters reads, and the part that it reads.
-- is_moved marks one that is taken from other dates.
create function util.series_in_use(site text, p params.parameter_set)
returns table (series util.series, period tstzrange, is_moved boolean)
language sql stable
begin atomic
    with wanted as (
        select * from (
            values
            ((site, 'load')::util.series, 1),
            ((site, 'pv_pp')::util.series, p.moc_pv_pp + util.new_pv_on(site, 'pv_pp', p)),
            ((site, 'pv_wz')::util.series, p.moc_pv_wz + util.new_pv_on(site, 'pv_wz', p)),
            ((site, 'wiatr')::util.series, p.moc_wiatr),
            (('', p.price_series)::util.series, 1),
            (('', util.export_series(p))::util.series, 1),
            (('', (util.reserve_series(p))[1])::util.series, 1),
            (('', (util.reserve_series(p))[2])::util.series, 1)
        ) as v (series, size)
        where size > 0 and site is not null and (series).name is not null
        union
        select (site, util.new_pv_series(part.name))::util.series as series, 1 as size
        from util.new_pv_sizes(p) as part
        where part.size_mw > 0 and site is not null and part.name is not null
    ),

    placed as materialized (
        select
            wanted.series,
            axis.period,
            stored,
            case
                when (wanted.series).site = '' then false
                when (wanted.series).name = 'load' then axis.shift_days <> 0
                else not util.covers(stored, axis.period)
            end as is_moved
        from wanted
        cross join util.time_axis(site, p) as axis
        cross join lateral util.span(wanted.series) as stored
        where axis.period is not null and case
            when (wanted.series).site = '' and not util.is_reserve_series((wanted.series).name)
                then util.reads_prices((wanted.series).name, p, axis.period)
            else true
        end
    )

    select
        series,
        case when is_moved then stored else period end as period,
        is_moved
    from placed
    where stored is not null;
end;

-- The step lengths that a part of a series is stored in, and the imports that it came from.
create function util.stored_as(
    series util.series, period tstzrange, out step_minutes integer[], out import_ids bigint[]
)
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
begin
    select array_agg(distinct kinds.step_minutes), array_agg(distinct kinds.import_id)
    into step_minutes, import_ids
    from (
        select distinct s.step_minutes, s.import_id from util.series_step as s
        where s.site = series.site and s.name = series.name
            and s.ts_utc >= date_trunc('hour', lower(period)) and s.ts_utc < upper(period)
    ) as kinds;
end $$;
