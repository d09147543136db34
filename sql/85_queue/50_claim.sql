-- One row is what a job last said of itself. It is no part of the queue's row, which the job's own
-- transaction may hold, and is not worth keeping in a backup.
create table util.job_progress (
    job_id bigint primary key,
    message jsonb not null,
    share double precision
);

create function util.set_progress(job_id bigint, message jsonb, share double precision)
returns void
language plpgsql as $$
begin
    delete from util.job_progress as p
    where p.job_id not in (
        select q.job_id from output.recalc_queue as q
        where q.status = 'running'
    );
    insert into util.job_progress (job_id, message, share)
    values (set_progress.job_id, set_progress.message, set_progress.share)
    on conflict on constraint job_progress_pkey
    do update set message = excluded.message, share = excluded.share;
end $$;

-- Jobs of one lane go one at a time, in order. A site's uploads share a lane, and the job
-- that makes a new site is in that site's lane.
create function util.lane(job output.recalc_queue)
returns bigint
language sql immutable
return hashtextextended(
    job.kind || '/' || coalesce(job.arguments #>> '{new_site,site}', job.site)
    || case when job.kind = 'upload' then '' else '/' || job.scenario end, 2
);

-- Marks the next job as running and returns it; no row if there is none. The caller's session holds
-- the lane's lock until it lets go or ends. So a running job whose lane is free has lost its worker
-- and is taken again, while one that is merely slow never is.
create function util.claim_job(worker text)
returns setof output.recalc_queue
language plpgsql as $$
declare
    candidate record;
begin
    for candidate in
        select * from (
            select distinct on (lane) job_id, kind, util.lane(q) as lane
            from output.recalc_queue as q
            where status in ('queued', 'running')
            order by lane, job_id
        ) as heads
        -- Uploads first, since they outdate runs; analyses last, since they are slow.
        order by array_position(array['upload', 'recalculate'], kind), job_id
    loop
        continue when not pg_try_advisory_lock(candidate.lane);
        return query
        update output.recalc_queue
        set status = 'running', worker = claim_job.worker, attempts = attempts + 1,
            started_at = clock_timestamp()
        where job_id = (
            select job_id from output.recalc_queue
            where job_id = candidate.job_id and status in ('queued', 'running')
            for update skip locked
        )
        returning *;
        exit when found;
        perform pg_advisory_unlock(candidate.lane);
    end loop;
end $$;

create function util.finish_job(job_id bigint, status text, message text, result jsonb)
returns void
language plpgsql as $$
begin
    update output.recalc_queue as q
    set status = finish_job.status, message = finish_job.message, result = finish_job.result,
        finished_at = clock_timestamp()
    where q.job_id = finish_job.job_id;
    delete from util.upload as u where u.job_id = finish_job.job_id;
end $$;
