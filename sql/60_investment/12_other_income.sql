-- Income that is on no bill: balancing reserves and demand response. docs/income.md has the rules.

-- One row is an hour, with the reserve that the connection has room for in all of its steps. To
-- deliver upwards the site imports less or exports more; downwards, the reverse.
create function util.reserve_room(result util.summary_step[], p params.parameter_set)
returns table (
    hour_utc timestamptz, hours double precision, up_mw double precision, down_mw double precision
)
language sql stable
begin atomic
    with steps as (
        select
            date_bin('1 hour', ts_utc, timestamptz '1990-01-01Z') as hour_utc,
            dt_h,
            (grid_import_after_bess_mwh - grid_export_after_bess_mwh) / dt_h as import_mw
        from unnest(result)
    )

    select
        hour_utc,
        sum(dt_h) as hours,
        greatest(0, least(util.held_reserve_mw(p), p.pcc_export_mw + min(import_mw))) as up_mw,
        greatest(0, least(util.held_reserve_mw(p), p.pcc_import_mw - max(import_mw))) as down_mw
    from steps
    group by hour_utc;
end;

-- What the battery discharges in a year. Calls of the reserve are on no bill, but wear it too.
create function util.yearly_discharge_mwh(result util.summary_step[], p params.parameter_set)
returns double precision
language plpgsql stable as $$
declare
    total_mwh double precision := (select sum(discharge_mwh) from unnest(result));
begin
    if util.held_reserve_mw(p) > 0 then
        total_mwh := total_mwh + p.reserve_acceptance_pct / 100 * p.reserve_activation_pct / 100
            * (select sum(up_mw * hours) from util.reserve_room(result, p));
    end if;
    return total_mwh / util.years(result);
end $$;

-- The price in each hour of a period, for the direction `up` or `down`.
create function util.reserve_prices(p params.parameter_set, direction text, period tstzrange)
returns double precision[]
language plpgsql stable as $$
declare
    series util.series := ('', p.reserve_product || '_' || direction);
    stored tstzrange := util.span(series);
begin
    if p.reserve_price_pln_mw_h is not null then
        return array_fill(
            p.reserve_price_pln_mw_h / 2, array[util.minutes(upper(period) - lower(period)) / 60]
        );
    elsif stored is null then
        perform util.refuse(
            'no_reserve_prices',
            'reserve_mw needs a price, and the series "{series}" has none: set '
            'reserve_price_pln_mw_h, or add PSE''s prices.',
            'reserve_price_pln_mw_h', series.name
        );
    elsif not util.covers(stored, period) then
        perform util.refuse(
            'reserve_prices_too_short',
            'The run covers {start} to {end}, but the reserve prices "{series}" have only {first} '
            'to {last}. Set reserve_price_pln_mw_h, add the rest, or move the run with '
            'profile_year.',
            'reserve_price_pln_mw_h', util.local_text(lower(period)),
            util.local_text(upper(period)), series.name, util.local_text(lower(stored)),
            util.local_text(upper(stored))
        );
    end if;
    return (util.line_up(series, period, 60, p.max_gap_h)).value;
end $$;

-- What the reserve earns in the first year, and on what.
create function util.reserve_figures(result util.summary_step[], p params.parameter_set)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    period tstzrange := tstzrange(
        date_trunc('hour', (result[1]).ts_utc, 'UTC'),
        date_trunc('hour', (result[cardinality(result)]).ts_utc, 'UTC') + interval '1 hour'
    );
    up_pln double precision[] := util.reserve_prices(p, 'up', period);
    down_pln double precision[] := util.reserve_prices(p, 'down', period);
    accepted double precision := p.reserve_acceptance_pct / 100;
    years double precision := util.years(result);
begin
    return (
        select jsonb_build_object(
            'reserve_kw', 1000 * util.held_reserve_mw(p),
            'mean_reserve_up_kw', 1000 * sum(up_mw * hours) / sum(hours),
            'mean_reserve_down_kw', 1000 * sum(down_mw * hours) / sum(hours),
            'mean_reserve_price_pln_mw_h', sum((up_pln[n] + down_pln[n]) * hours) / sum(hours),
            'annual_activation_mwh',
            sum(up_mw * hours) * accepted * p.reserve_activation_pct / 100 / years,
            'annual_reserve_income_pln',
            sum((up_mw * up_pln[n] + down_mw * down_pln[n]) * hours)
            * accepted * (1 - p.aggregator_share_pct / 100) / years
        )
        from (
            select *, row_number() over (order by hour_utc) as n from util.reserve_room(result, p)
        ) as room
    );
end $$;

-- The power sold as demand response: what dispatch's part of the battery delivers for four hours,
-- and at most the import that the site has to give up.
create function util.dsr_kw(p params.parameter_set, import_left_kw double precision)
returns double precision
language sql immutable
return least(
    1000 * util.free_discharge_mw(p),
    1000 * p.emax * (util.top_share(p) - util.floor_share(p)) * util.eta_dis(p) / 4,
    import_left_kw
);

-- The import that a call can count on. It may come in any four of the capacity fee's hours, so this
-- is the mean of the four in a row that have least. The array has working days' mean import in each
-- clock hour from 0 to 23, with the battery at work; an hour with no data is null.
create function util.import_left_kw(r util.rates, hourly_kw double precision[])
returns double precision
language sql immutable
begin atomic
    with calls as (
        select
            avg(kw) over four_hours as mean_kw,
            avg(kw) over () as usual_kw,
            count(*) over four_hours = least(4, count(*) over ()) as is_whole
        from unnest(hourly_kw) with ordinality as hours (kw, place)
        where kw is not null and util.is_capacity_hour(r, place - 1)
        window four_hours as (order by place rows between current row and 3 following)
    )

    select coalesce(min(least(mean_kw, usual_kw)), 0) from calls
    where is_whole;
end;

-- The usual import is the meter's mean in the capacity fee's hours, so with the battery at work.
create function util.dsr_figures(result util.summary_step[], p params.parameter_set)
returns jsonb
language plpgsql stable set jit = off as $$
declare
    r util.rates := util.rates(p);
    usual_kw double precision;
    left_kw double precision;
begin
    select
        coalesce(sum(kw * steps) filter (where is_counted) / sum(steps) filter (where is_counted), 0),
        util.import_left_kw(r, array_agg(kw order by clock_hour))
    into usual_kw, left_kw
    from generate_series(0, 23) as clock_hour
    cross join util.is_capacity_hour(r, clock_hour) as is_counted
    left join (
        select
            date_part('hour', util.on_clock(p.capacity_clock, ts_utc, ts_local)) as hour_no,
            1000 * avg(grid_import_after_bess_mwh / dt_h) as kw,
            count(*) as steps
        from unnest(result) where is_working_day group by 1
    ) as hours on clock_hour = hour_no;
    return jsonb_build_object(
        'usual_import_kw', usual_kw,
        'import_left_kw', left_kw,
        'dsr_kw', util.dsr_kw(p, left_kw),
        'annual_dsr_income_pln', util.dsr_kw(p, left_kw) * p.dsr_pln_kw_year
    );
end $$;

-- A new battery's other income: the key other_income of its economics. Null where it has none.
create function util.income_figures(result util.summary_step[], p params.parameter_set)
returns jsonb
language plpgsql stable as $$
declare
    figures jsonb := '{
        "reserve_kw": 0, "mean_reserve_up_kw": 0, "mean_reserve_down_kw": 0,
        "mean_reserve_price_pln_mw_h": null, "annual_activation_mwh": 0,
        "annual_reserve_income_pln": 0, "usual_import_kw": null, "import_left_kw": null,
        "dsr_kw": 0, "annual_dsr_income_pln": 0
    }';
begin
    if p.emax = 0 or (p.reserve_mw = 0 and p.dsr_pln_kw_year = 0) then
        return null;
    end if;
    if p.reserve_mw > 0 then
        figures := figures || util.reserve_figures(result, p);
    end if;
    if p.dsr_pln_kw_year > 0 then
        figures := figures || util.dsr_figures(result, p);
    end if;
    return figures;
end $$;
