-- A run, whoever makes it, finishes the waiting recalculations whose changes it has read.
-- util.lock_scenario noted which those are.

create function util.finish_waiting_jobs()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    read_from pg_snapshot := nullif(current_setting('energia.read_from', true), '');
begin
    update output.recalc_queue
    set status = 'done', started_at = new.started_at, finished_at = new.finished_at,
        message = format('Stored run %s.', new.run_id),
        result = jsonb_build_object('run_id', new.run_id)
    where job_id in (
        select job_id from output.recalc_queue
        where site = new.site and scenario = new.scenario
            and kind = 'recalculate' and status = 'queued'
            and (requested_in = pg_current_xact_id()
                 or pg_visible_in_snapshot(requested_in, read_from))
        for update skip locked
    );
    return null;
end $$;

create trigger finish_waiting_jobs after insert on output.run
for each row execute function util.finish_waiting_jobs();
