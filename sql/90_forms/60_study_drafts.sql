-- One row is a study that is being filled in on the web app. It lasts a day, in no backup.
create table util.study (
    study text primary key,
    typed jsonb not null default '{}',
    site text,  -- the one that its job makes, once it is started
    job_id bigint,
    changed_at timestamptz not null default now()
);

-- One row is a file that was dropped on a draft.
create table util.study_file (
    study text references util.study on delete cascade,
    kind text,
    name text,
    content bytea not null,
    primary key (study, kind, name)
);
