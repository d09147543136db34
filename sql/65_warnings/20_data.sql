-- One row is something that looks wrong in a series that a scenario reads.
create or replace view output.data_quality as
select
    s.site,
    s.scenario,
    (used.series).name as series,
    f.finding,
    lower(f.stretch) as start_utc,
    upper(f.stretch) as end_utc,
    f.message
from params.scenario as s
cross join lateral params.of_scenario(s.site, s.scenario) as p
cross join lateral util.series_in_use(s.site, p) as used
cross join lateral util.findings(used.series, used.period, p.max_gap_h) as f;

-- The longest finding of each kind in each series, and how many more there are.
create function util.warn_data_quality(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
language sql stable
begin atomic
    select
        (array_agg(f.message order by upper(f.stretch) - lower(f.stretch) desc, f.stretch asc))[1]
        || case
            when count(*) = 1 then ''
            else format(' output.data_quality lists %s more like it.', count(*) - 1)
        end
    from util.series_in_use(site, p) as used
    cross join lateral util.findings(used.series, used.period, p.max_gap_h) as f
    group by used.series, f.finding
    order by used.series, f.finding;
end;

create function util.warn_other_dates(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language sql stable
begin atomic
    select
        case
            when (series).name = 'load' then format(
                'The load was measured %s and is moved to %s, keeping weekdays and wall-clock '
                'time. Its public holidays move with it. With its new mix of weekdays the period '
                'takes %s MWh; %s MWh are stored.', util.stretch_text(period), p.profile_year,
                (select round(sum(e_load_mwh - e_aux_mwh)::numeric, 3) from unnest(result)),
                (
                    select round(sum(k.p_load_mw * k.step_minutes / 60)::numeric, 3)
                    from input.konsumpcja as k
                    where k.site = warn_other_dates.site
                )
            )
            else format(
                'The %s profile runs %s, which does not cover the run; it is laid on by UTC '
                'calendar date, so its weather is not that of the prices.',
                (series).name, util.stretch_text(period)
            )
        end
    from util.series_in_use(site, p)
    where is_moved;
end;

create function util.warn_no_profile(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language sql stable
begin atomic
    select format(
        '%s is %s, but the site has no %s profile, so it generates nothing.',
        changed.key, changed.value, substr(changed.key, 5)
    )
    from jsonb_each(params.changed_from_defaults(to_jsonb(p))) as changed
    where
        changed.key in ('moc_pv_pp', 'moc_pv_wz', 'moc_wiatr') and changed.value <> '0'
        and site is not null and util.span((site, substr(changed.key, 5))) is null;
end;

-- What the reader said of a file still holds in every later run on its values.
create function util.warn_from_reader(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language sql stable
begin atomic
    select format('%s: %s', i.source, jsonb_array_elements_text(i.details -> 'warnings'))
    from input.import as i
    where i.import_id in (
        select unnest(stored.import_ids)
        from util.series_in_use(warn_from_reader.site, p) as used
        cross join lateral util.stored_as(used.series, used.period) as stored
    )
    order by i.import_id;
end;
