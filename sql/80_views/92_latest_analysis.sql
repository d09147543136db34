-- One row is a scenario's newest analysis of a kind. `outdated` says why it no longer describes the
-- scenario, or is null. A sizing is not outdated by the battery's size, nor by a value that its
-- candidates were given.
create or replace view output.latest_analysis as
select
    a.*,
    case
        when changed.names is not null
            then format('Since this %s these parameters have changed: %s.', a.kind, changed.names)
        when
            run.started_at > a.started_at
            and (run.input_fingerprint <> a.input_fingerprint or run.rates <> a.rates)
            then format('Since this %s the data or the rates have changed.', a.kind)
    end as outdated
from output.analysis as a
left join output.latest_run as run on a.site = run.site and a.scenario = run.scenario
left join lateral (
    select string_agg(present.key, ', ' order by present.key) as names
    from jsonb_each(to_jsonb(params.of_scenario(a.site, a.scenario))) as present
    where
        a.parameters -> present.key <> present.value
        and not jsonb_path_exists(
            a.result,
            '$.candidates[*].changes.keyvalue()'
            ' ? (@.key == $name && ($any == true || @.value == $value))',
            jsonb_build_object(
                'name', present.key, 'value', present.value,
                'any', present.key in ('emax', 'c_rate_ch', 'c_rate_dis')
            )
        )
) as changed on true
where not exists (
    select 1 from output.analysis as newer
    where
        newer.site = a.site and newer.scenario = a.scenario and newer.kind = a.kind
        and newer.analysis_id > a.analysis_id
);
