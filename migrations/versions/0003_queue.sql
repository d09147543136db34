-- One row is a job. Nothing here is unique but the id, so that queueing never waits for a worker.
create table output.recalc_queue (
    job_id bigint generated always as identity primary key,
    kind text not null,
    site text not null,
    scenario text not null,
    arguments jsonb not null default '{}',
    reason text,
    status text not null default 'queued'
    check (status in ('queued', 'running', 'done', 'failed')),
    message text,
    result jsonb,
    attempts integer not null default 0,
    worker text,
    requested_by text not null default session_user,
    requested_in xid8 not null default pg_current_xact_id(),  -- the last transaction to ask for it
    requested_at timestamptz not null default clock_timestamp(),
    started_at timestamptz,
    finished_at timestamptz,
    foreign key (site, scenario) references params.scenario on delete cascade
);

create index on output.recalc_queue (site, scenario, job_id);
create index on output.recalc_queue (job_id) where status in ('queued', 'running');

-- One row is a file that waits for its job. It is kept out of the dashboards' reach.
create table util.upload (
    job_id bigint primary key references output.recalc_queue on delete cascade,
    content bytea not null
);

-- One row is a worker that has not signed off.
create table output.worker (
    worker text primary key,
    started_at timestamptz not null default clock_timestamp(),
    seen_at timestamptz not null default clock_timestamp()
);

-- One row is a scheduled task. The row is also the lock under which one process does the task.
create table util.scheduled_task (
    task text primary key,
    due_at timestamptz not null default '-infinity',
    done_at timestamptz,
    error text
);

-- One row is a file of the watched folder, as it was when it was last queued.
create table util.watched_file (
    path text primary key,
    sha256 text not null
);
