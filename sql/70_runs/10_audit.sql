-- A hash of the output of stage 00. Equal hashes, parameters and rates give equal results.
create function util.fingerprint(steps util.base_step[])
returns text
language sql stable
begin atomic
    select encode(sha256(string_agg(
        timestamptz_send(ts_utc) || float8send(e_load_mwh) || float8send(e_gen_mwh)
        || float8send(coalesce(price_tge_pln, 'NaN')) || float8send(import_price_pln_mwh)
        || float8send(coalesce(export_price_pln_mwh, 'NaN')), ''::bytea order by step_no
    )), 'hex')
    from unnest(steps);
end;

-- The same with the stored reserve prices, where the run reads them.
create function util.fingerprint(steps util.base_step[], p params.parameter_set)
returns text
language plpgsql stable as $$
begin
    if util.reserve_series(p) is null then
        return util.fingerprint(steps);
    end if;
    return (
        select encode(sha256(decode(util.fingerprint(steps), 'hex') || coalesce(string_agg(
            timestamptz_send(ts_utc) || float8send(value), ''::bytea order by name, ts_utc
        ), '')), 'hex')
        from util.series_step
        where site = '' and name = any(util.reserve_series(p))
            and ts_utc > (steps[1]).ts_utc - interval '1 hour'
            and ts_utc < (steps[cardinality(steps)]).ts_utc + interval '1 hour'
    );
end $$;

-- For each series that a run reads: its files, its own step and what was done to it.
create function util.input_audit(site text, p params.parameter_set, steps util.base_step[])
returns jsonb
language sql stable
begin atomic
    with run as (
        select
            (min(dt_h) * 60)::integer as step_minutes,
            jsonb_build_object(
                'load', count(*) filter (where is_load_filled),
                'pv_pp', count(*) filter (where is_pv_pp_filled),
                'pv_wz', count(*) filter (where is_pv_wz_filled),
                'wiatr', count(*) filter (where is_wiatr_filled),
                'prices', count(*) filter (where is_price_filled)
            ) as filled
        from unnest(steps)
    ),

    used as (
        select
            *,
            case
                when (series).site <> '' then (series).name
                when (series).name = p.price_series then 'prices'
                when util.is_reserve_series((series).name) then 'reserve_prices'
                else 'export_prices'
            end as input
        from util.series_in_use(site, p)
    )

    select jsonb_agg(jsonb_build_object(
        'input', used.input,
        'series', (used.series).name,
        'source_step_minutes', stored.step_minutes,
        -- shown: repeated, averaged, repeated and averaged
        'resampling', coalesce(nullif(concat_ws(
            ' and ',
            case when run.step_minutes < any(stored.step_minutes) then 'repeated' end,
            case when run.step_minutes > any(stored.step_minutes) then 'averaged' end
        ), ''), 'none'),
        'filled_steps', run.filled -> used.input,
        'is_moved', used.is_moved,
        'files', array(
            select jsonb_build_object('source', i.source, 'sha256', i.sha256)
            from util.import_in_use as i
            where i.import_id = any(stored.import_ids)
            order by i.import_id
        )
    ) order by array_position(array['load', 'pv_pp', 'pv_wz', 'wiatr', 'prices'], used.input),
    (used.series).name)
    from used
    cross join run
    cross join lateral util.stored_as(used.series, used.period) as stored;
end;
