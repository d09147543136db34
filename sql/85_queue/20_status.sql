-- One row is a scenario, and whether its newest run is of its newest inputs.
create or replace view output.scenario_status as
with states as (
    select
        s.site,
        s.scenario,
        case
            when not input.has_load(s.site) then 'no_data'
            when job.status in ('queued', 'running') then job.status
            when job.status = 'failed' and job.finished_at > coalesce(run.finished_at, '-infinity')
                then 'failed'
            when run.run_id is null then 'no_data'
            else 'current'
        end as status,
        run.run_id,
        run.finished_at as run_finished_at,
        job.job_id,
        job.reason,
        job.message,
        job.requested_at,
        job.started_at,
        job.finished_at
    from params.scenario as s
    left join output.latest_run as run on s.site = run.site and s.scenario = run.scenario
    left join lateral (
        select * from output.recalc_queue as q
        where q.site = s.site and q.scenario = s.scenario and q.kind = 'recalculate'
        order by q.status = 'running' desc, q.finished_at desc nulls first, q.job_id desc
        limit 1
    ) as job on true
)

select
    site,
    scenario,
    status,
    case status
        when 'current' then format('Computed at %s.', util.local_text(run_finished_at))
        when 'queued' then case
            when reason is null then 'Waiting to be computed.'
            else format('Waiting to be computed: %s.', reason)
        end
        when 'running' then case
            when reason is null then 'Being computed.' else format('Being computed: %s.', reason)
        end
        when 'failed' then message
        else case
            when input.has_load(site) then 'Not computed yet.'
            else 'The site has no load yet: upload or import one.'
        end
    end as message,
    run_id,
    run_finished_at,
    job_id,
    requested_at,
    started_at,
    finished_at
from states;

-- A job's sentence as a message. A refusal is stored with its code and values; any other sentence,
-- and a refusal that an earlier release stored, is plain text.
create function util.job_message(job_id bigint, sentence text)
returns jsonb
language sql stable
return util.message_in(coalesce((
    select q.result from output.recalc_queue as q
    where q.job_id = job_message.job_id and q.status = 'failed'
), '{}'), sentence);

-- Why a scenario's newest run no longer describes it, as a message. Null while it does, and where
-- there is no run.
create function util.run_out_of_date(site text, scenario text)
returns jsonb
language sql stable
return (
    select util.message('run_superseded', 'The data or parameters have changed since this run.')
    from output.scenario_status as s
    where
        s.site = run_out_of_date.site and s.scenario = run_out_of_date.scenario
        and s.run_id is not null and s.status <> 'current'
);
