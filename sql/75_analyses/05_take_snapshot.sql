-- Returns the rows of util.snapshot for a scenario with some changes: all the series of its site,
-- and those of prices that it can read. They are as this one statement sees them.
create function util.snapshot_rows(of_site text, scenario text, changes jsonb)
returns table (
    site text, name text, ts_utc timestamptz, step_minutes integer, value double precision,
    import_id bigint, header jsonb
)
language plpgsql stable set plan_cache_mode = force_custom_plan set work_mem = '128MB' as $$
declare
    p params.parameter_set := params.with_changes(params.of_scenario(of_site, scenario), changes);
    prices text[] := array[
        p.price_series, util.export_series(p), p.reserve_product || '_up', p.reserve_product || '_down'
    ];
begin
    return query
    select '', '', null::timestamptz, null::integer, null::double precision, null::bigint,
        jsonb_build_object('parameters', p, 'longitude', util.longitude(of_site), 'imports', array(
            select to_jsonb(i) from input.import as i
            where i.site = of_site or i.site is null and i.series && prices
            order by i.import_id
        ));
    return query
    select s.*, null::jsonb from util.series_step as s
    where s.site = of_site or s.site = '' and s.name = any(prices)
    order by s.site collate "C", s.name collate "C", s.ts_utc;
end $$;

-- Returns the rates and zones of the tariff and of those that the advice may move to, and a hash of
-- the holidays. They are not copied: a study compares them at its start and at its end.
create function util.rates_in_reach(p params.parameter_set)
returns jsonb
language sql stable
begin atomic
    select
        jsonb_object_agg(t.tariff, jsonb_build_array(
            util.rates(jsonb_populate_record(p, jsonb_build_object('tariff', t.tariff))),
            (
                select sum(hashtext(z::text)) from input.tariff_zone as z
                where z.tariff = t.tariff
            )
        )) || jsonb_build_object('', (
            select sum(hashint4(d.local_date - date '1990-01-01')) from input.calendar_day as d
            where d.holiday_name is not null
        ))
    from unnest(p.tariff || array(select util.alternative_tariffs(p))) as t (tariff);
end;
