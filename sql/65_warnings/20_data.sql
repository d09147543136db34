-- The longest finding of each kind in each series, and how many more there are.
create function util.warn_data_quality(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.joined(
        (array_agg(f.record order by lower(f.stretch) - upper(f.stretch), f.stretch))[1],
        case when count(*) > 1 then util.message(
            'more_findings', 'output.data_quality lists {count} more like it.',
            jsonb_build_object('count', count(*) - 1)
        ) end
    )
    from util.series_in_use(site, p) as used
    cross join lateral util.findings(used.series, used.period, p.max_gap_h) as f
    group by used.series, f.finding
    order by used.series, f.finding;
end;

create function util.warn_other_dates(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select
        case
            when (series).name = 'load' then util.message(
                'load_moved',
                'The load was measured from {start} to {end} and is moved to {year}, keeping '
                'weekdays and wall-clock time. Its public holidays move with it. With its new mix '
                'of weekdays the period takes {moved_mwh:.3f} MWh; {stored_mwh:.3f} MWh are '
                'stored.',
                dates || jsonb_build_object(
                    'year', p.profile_year::text,
                    'moved_mwh', (select sum(e_load_mwh - e_aux_mwh) from unnest(result)),
                    'stored_mwh', (
                        select sum(k.value * k.step_minutes / 60) from util.series_step as k
                        where k.site = warn_other_dates.site and k.name = 'load'
                    )
                )
            )
            else util.message(
                'generation_from_other_dates',
                'The {series} profile runs from {start} to {end}, which does not cover the run. It '
                'is mapped by UTC calendar date, so its weather is not that of the prices.',
                dates || jsonb_build_object('series', (series).name)
            )
        end
    from util.series_in_use(site, p)
    cross join lateral jsonb_build_object(
        'start', util.local_text(lower(period)), 'end', util.local_text(upper(period))
    ) as dates
    where is_moved;
end;

create function util.warn_no_profile(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'no_profile',
        '{name} is {value}, but the site has no {series} profile, so it generates nothing.',
        jsonb_build_object(
            'name', changed.key, 'value', changed.value, 'series', substr(changed.key, 5)
        )
    )
    from jsonb_each(params.changed_from_defaults(to_jsonb(p))) as changed
    where
        changed.key in ('moc_pv_pp', 'moc_pv_wz', 'moc_wiatr') and changed.value <> '0'
        and site is not null and util.span((site, substr(changed.key, 5))) is null;
end;

-- What the reader said of a file still holds in every later run on its values.
create function util.warn_from_reader(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        said.record ->> 'code', '{source}: {warning}',
        jsonb_build_object('source', i.source, 'warning', said.record)
    )
    from util.import_in_use as i
    cross join lateral util.stored_messages(i.details -> 'findings', i.details -> 'warnings')
        as said
    where i.import_id in (
        select unnest(stored.import_ids)
        from util.series_in_use(warn_from_reader.site, p) as used
        cross join lateral util.stored_as(used.series, used.period) as stored
    )
    order by i.import_id, said.place;
end;

create function util.warn_idle_arbitrage(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'arbitrage_without_prices',
        'The period has no day-ahead prices, so the {share_pct:g}% of the battery that trades on '
        'them stands idle. procent_arbitrazu=0 gives all of it to the strategy.',
        jsonb_build_object('share_pct', p.procent_arbitrazu)
    )
    where (result[1]).price_tge_pln is null and util.arbi_size_mwh(p) > 0;
end;
