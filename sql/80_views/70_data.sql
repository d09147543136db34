-- One row is a series that a scenario's newest run read.
create or replace view output.latest_input as
select
    run.site,
    run.scenario,
    used.position,
    case used.entry ->> 'input'
        when 'load' then 'Load'
        when 'pv_pp' then 'South-facing PV'
        when 'pv_wz' then 'East-west PV'
        when 'wiatr' then 'Wind'
        else case
            when starts_with(used.entry ->> 'input', 'new_pv:')
                then format('New PV (%s)', substr(used.entry ->> 'input', 8))
            else format('Prices (%s)', used.entry ->> 'series')
        end
    end as label,
    case jsonb_array_length(used.entry -> 'files')
        when 0 then 'entered by SQL'
        when 1 then used.entry #>> '{files,0,source}'
        else format(
            '%s and %s earlier', used.entry #>> '{files,-1,source}',
            jsonb_array_length(used.entry -> 'files') - 1
        )
    end as source,
    params.value_text(used.entry -> 'source_step_minutes') as source_step_minutes,
    used.entry ->> 'resampling' as resampling,
    (used.entry ->> 'filled_steps')::integer as filled_steps,
    (used.entry ->> 'is_moved')::boolean as is_moved
from output.latest_run as run
cross join lateral jsonb_array_elements(run.inputs) with ordinality as used (entry, position);

-- One row is a stretch of a scenario's newest run in which some input was filled in.
create or replace view output.latest_gap as
select
    run.site,
    run.scenario,
    lower(gap) as start_utc,
    upper(gap) as end_utc,
    extract(epoch from upper(gap) - lower(gap))::float8 / 3600 as length_h
from output.latest_run as run
cross join lateral unnest((
    select range_agg(tstzrange(ts_utc, ts_utc + make_interval(mins => run.step_minutes)))
    from output.run_step as step
    where step.run_id = run.run_id and step.is_filled
)) as gap;

-- One row is a stored series, from its first step to its last. Prices have no site.
create or replace view output.coverage as
with recursive price_series (name) as (
    -- Hops along the key, where "distinct" would read every price.
    select min(series) from input.ceny_godzinowe
    union all
    select (
        select min(series) from input.ceny_godzinowe
        where series > price_series.name
    )
    from price_series
    where name is not null
),

stored as (
    select site, unnest(array['load', 'pv_pp', 'pv_wz', 'wiatr']) as name from input.site
    union all
    select distinct site, series as name from input.new_pv_profile
    union all
    select '' as site, name from price_series
    where name is not null
)

select
    nullif(stored.site, '') as site,
    stored.name as series,
    lower(span) as start_utc,
    upper(span) as end_utc
from stored
cross join lateral util.span((stored.site, stored.name)) as span
where span is not null;
