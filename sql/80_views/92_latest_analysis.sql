-- One row is a scenario's newest analysis of a kind. Views that need no `outdated` read this one,
-- because finding that out may compute stage 00.
create or replace view util.newest_analysis as
select a.*
from output.analysis as a
where not exists (
    select 1 from output.analysis as newer
    where
        newer.site = a.site and newer.scenario = a.scenario and newer.kind = a.kind
        and newer.analysis_id > a.analysis_id
);

-- Returns why an advice's recommended rung no longer holds, or null. The rung may have another
-- tariff and new PV, which the advised scenario does not read. A user's own change does not count.
create function util.rung_out_of_date(result jsonb)
returns jsonb
language sql stable
begin atomic
    select
        coalesce(
            util.out_of_date(to_jsonb(run), util.present_basis(run.site, run.scenario)),
            case when run.bill <> newest.bill then
                util.message('data_changed', 'The data or the rates have changed since.')
            end
        )
    from output.run
    inner join output.latest_run as newest
        on run.site = newest.site and run.scenario = newest.scenario
    where
        run.run_id = (result #> '{recommended,run_id}')::bigint
        and result ? 'ladder' and run.parameters = newest.parameters
        and run.parameters = to_jsonb(params.of_scenario(run.site, run.scenario));
end;

-- util.newest_analysis with `outdated`, which says why it no longer holds, or is null. A
-- sizing is not outdated by the battery's size, nor by a value that its candidates were given.
create or replace view output.latest_analysis as
select
    a.*,
    why.record ->> 'message' as outdated,
    why.record
from util.newest_analysis as a
cross join lateral util.present_basis(a.site, a.scenario) as present
cross join lateral util.out_of_date(
    jsonb_build_object(
        'parameters', a.parameters, 'input_fingerprint', a.input_fingerprint, 'rates', a.rates,
        'engine_version', a.engine_version
    ),
    present,
    array(
        select given.key
        from jsonb_path_query(a.result, '$ ? (exists (@.recommendation)).candidates[*].changes')
            as changes
        cross join lateral jsonb_each(changes) as given
        where
            given.key in ('emax', 'c_rate_ch', 'c_rate_dis')
            or given.value = present -> 'parameters' -> given.key
    )
) as own (record)
cross join lateral coalesce(own.record, util.rung_out_of_date(a.result)) as why (record);

comment on column output.latest_analysis.record is 'outdated with its code and values.';
