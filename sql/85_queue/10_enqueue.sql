create function input.has_load(site text)
returns boolean
language sql stable
return exists (
    select 1 from input.konsumpcja as k
    where k.site = has_load.site
);

-- For work that was asked for: refuses a scenario that is unknown or has nothing to compute.
create function util.require_load(site text, scenario text)
returns void
language plpgsql stable as $$
begin
    perform params.require_scenario(site, scenario);
    if not input.has_load(site) then
        perform util.refuse('no_load', 'Site "{site}" has no load yet.', 'load', site);
    end if;
end $$;

-- Asks for a job and returns its id. The kind is the name of a module in app/service/jobs.
-- An equal job that still waits is taken over, and stays locked so that no worker starts it before
-- this transaction's changes can be seen. One that runs or is locked is never waited for.
create function output.enqueue(
    kind text, site text, scenario text, arguments jsonb default '{}', reason text default null
)
returns bigint
language plpgsql as $$
declare
    job output.recalc_queue;
begin
    perform from params.scenario as s
    where s.site = enqueue.site and s.scenario = enqueue.scenario for key share;
    if not found then
        perform params.require_scenario(site, scenario);
    end if;

    select * into job from output.recalc_queue as q
    where (q.kind, q.site, q.scenario) = (enqueue.kind, enqueue.site, enqueue.scenario)
        and q.arguments = enqueue.arguments and q.status = 'queued' and q.kind <> 'upload'
    order by q.job_id limit 1 for update skip locked;
    if not found then
        insert into output.recalc_queue (kind, site, scenario, arguments, reason)
        values (kind, site, scenario, arguments, reason) returning * into job;
    elsif job.requested_in <> pg_current_xact_id() then
        update output.recalc_queue as q
        set requested_in = pg_current_xact_id(), reason = enqueue.reason
        where q.job_id = job.job_id;
    end if;
    perform pg_notify('energia_queue', '');
    return job.job_id;
end $$;

-- Queues a file for import. The options are those of "energia import".
create function output.enqueue_upload(
    site text, scenario text, kind text, file_name text, content bytea, options jsonb default '{}'
)
returns bigint
language plpgsql as $$
declare
    job_id bigint;
begin
    if (kind in ('load', 'generation', 'prices')) is not true then
        perform util.refuse(
            'bad_kind', 'kind must be load, generation or prices; got "{typed}".',
            'kind', left(kind, 80)
        );
    elsif coalesce(length(content), 0) = 0 then
        perform util.refuse('empty_upload', '{file} is empty.', 'content', file_name);
    elsif jsonb_typeof(options) is distinct from 'object' then
        perform util.refuse(
            'options_not_object', 'options must be an object of names and values.', 'options'
        );
    end if;
    job_id := output.enqueue(
        'upload', site, scenario,
        jsonb_build_object('kind', kind, 'file_name', left(file_name, 255), 'options', options),
        left(file_name, 255)
    );
    insert into util.upload values (job_id, content);
    return job_id;
end $$;

-- Queues a scenario's recalculation, unless there is nothing to compute yet.
create function util.outdate(site text, scenario text, reason text)
returns void
language plpgsql as $$
begin
    perform from params.scenario as s
    where s.site = outdate.site and s.scenario = outdate.scenario and input.has_load(s.site)
    for key share;
    if found then
        perform output.enqueue('recalculate', site, scenario, reason => reason);
    end if;
end $$;
