-- The price years of a scenario, and the draw of years.

-- As util.time_axis counts it: a year that starts in the last hours of December is the next one.
create function util.starting_year(period tstzrange)
returns integer
language sql stable
return date_part('year', least(
    lower(period) at time zone 'Europe/Warsaw' + interval '1 day',
    upper(period) at time zone 'Europe/Warsaw' - interval '1 minute'
));

-- The parameters that move a scenario's period by whole years. A period of under four weeks moves
-- by whole weeks, as the load does, so that it keeps its own days of the load.
create function util.moved_by_years(site text, p params.parameter_set, years integer)
returns params.parameter_set
language plpgsql stable as $$
declare
    own util.time_axis := util.time_axis(site, p);
    stored tstzrange := util.span((site, 'load'));
    moved params.parameter_set := p;
    whole util.time_axis;
    move interval;
    first_day date;
    last_day date;
begin
    moved.profile_year := years + coalesce(p.profile_year, util.starting_year(stored));
    moved.period_start := null;
    moved.period_end := null;
    whole := util.time_axis(site, moved);
    move := case
        when upper(own.period) - lower(own.period) < interval '28 days'
            then make_interval(days => whole.shift_days - own.shift_days)
        else make_interval(years => years)
    end;
    first_day := lower(whole.period) at time zone 'Europe/Warsaw';
    last_day := upper(whole.period) at time zone 'Europe/Warsaw' - interval '1 minute';
    if p.period_start is not null then
        moved.period_start := least(last_day, greatest(first_day, (p.period_start + move)::date));
    end if;
    if p.period_end is not null then
        moved.period_end := least(last_day, greatest(first_day, (p.period_end + 1 + move)::date - 1));
    end if;
    return moved;
end $$;

-- One row is a year in which the scenario's price series has any price; it is named after the year
-- in which the moved period starts. `changes` move the scenario there, and are empty for its own.
-- Where the series that pays for export lacks the year, export follows price_series.
create function util.price_years(site text, p params.parameter_set)
returns table (
    year integer, changes jsonb, has_prices boolean, has_export_prices boolean,
    has_own_weather boolean
)
language plpgsql stable as $$
declare
    own_year integer := util.starting_year((util.time_axis(site, p)).period);
    load_year integer := coalesce(p.profile_year, util.starting_year(util.span((site, 'load'))));
    prices tstzrange := util.span(('', p.price_series));
    moved params.parameter_set;
    period tstzrange;
begin
    if not util.reads_prices(p.price_series, p, (util.time_axis(site, p)).period) then
        return;
    end if;
    for year in
        select y from generate_series(util.starting_year(prices), greatest(own_year, date_part(
            'year', upper(prices) at time zone 'Europe/Warsaw' - interval '1 day'
        )::integer)) as y
        where y = own_year or y + load_year - own_year between 1991 and 2059
    loop
        moved := case when year = own_year then p else util.moved_by_years(site, p, year - own_year) end;
        period := (util.time_axis(site, moved)).period;
        continue when year <> own_year and not exists (
            select from util.series_step as c
            where c.site = '' and c.name = p.price_series and c.value is not null
                and c.ts_utc >= make_date(year, 1, 2) and c.ts_utc < make_date(year, 12, 31)
        ) and not util.has_prices(p.price_series, period, p.max_gap_h);
        has_prices := util.has_prices(p.price_series, period, p.max_gap_h);
        has_export_prices := util.export_series(p) is null
            or util.has_prices(util.export_series(p), period, p.max_gap_h);
        if not has_export_prices then
            moved.export_price_series := p.price_series;
        end if;
        changes := (
            select coalesce(jsonb_object_agg(m.key, m.value), '{}')
            from jsonb_each(to_jsonb(moved)) as m, to_jsonb(p) as was
            where m.value <> was -> m.key and year <> own_year
        );
        has_own_weather := (
            select not bool_or(s.is_moved) from util.series_in_use(site, moved) as s
            where (s.series).site <> '' and (s.series).name <> 'load'
        );
        return next;
    end loop;
end $$;

-- One row is a drawn future: `picks` has a place in `years` for each block of five project years.
-- The battery wears by the future's mean discharge, so that it is replaced once whatever the mix;
-- each block then takes its rows of the cash flow of its own price year. A mixed future's cycles
-- are rounded, so that futures share cash flows. A hash draws, so every server gives the same.
create function util.drawn_futures(
    p params.parameter_set, years util.year_figures[], seed bigint, draws integer
)
returns table (draw integer, picks integer[], npv_pln double precision)
language plpgsql immutable set jit = off set work_mem = '128MB' as $$
declare
    blocks integer := (p.project_years + 4) / 5;
    cycle_mwh double precision := nullif(p.emax * (p.soc_max - p.soc_min), 0);
begin
    return query
    with drawn as materialized (
        select d as draw_no, block, least(5, p.project_years - 5 * block) as block_years,
            1 + (('x' || left(md5(concat_ws(' ', seed, d, block)), 8))::bit(32)::bigint
                % cardinality(years))::integer as pick
        from generate_series(1, draws) as d, generate_series(0, blocks - 1) as block
    ),
    discharges as materialized (
        select y.ordinality::integer as pick, y.discharge_mwh from unnest(years) with ordinality as y
    ),
    futures as materialized (
        select draw_no, array_agg(pick order by block) as picked, case
            when min(pick) = max(pick) or cycle_mwh is null then min(discharge_mwh)
            else cycle_mwh * round(sum(discharge_mwh * block_years) / p.project_years / cycle_mwh)
        end as mean_mwh
        from drawn inner join discharges using (pick)
        group by draw_no
    ),
    values_ as materialized (
        select w.mean_mwh, w.pick, greatest(0, f.year - 1) / 5 as block, sum(f.discounted_pln) as pln
        from (select distinct mean_mwh, unnest(picked) as pick from futures) as w,
            unnest(util.cash_flow(p, jsonb_populate_record(
                years[w.pick], jsonb_build_object('discharge_mwh', w.mean_mwh)
            ))) as f
        group by 1, 2, 3
    )
    select draw_no, picked, sum(pln order by block)
    from futures inner join drawn using (draw_no) inner join values_ using (mean_mwh, pick, block)
    group by draw_no, picked;
end $$;

-- P90 is the NPV that nine futures in ten exceed, as lenders use the term.
create function util.npv_percentiles(
    p params.parameter_set, years util.year_figures[], seed bigint, draws integer
)
returns jsonb
language sql immutable
begin atomic
    select jsonb_build_object(
        'npv_p10_pln', percentile_cont(0.9) within group (order by npv_pln),
        'npv_p50_pln', percentile_cont(0.5) within group (order by npv_pln),
        'npv_p90_pln', percentile_cont(0.1) within group (order by npv_pln),
        'probability_pays', avg((npv_pln > 0)::integer)::double precision
    )
    from util.drawn_futures(p, years, seed, draws);
end;
