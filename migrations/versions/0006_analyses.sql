-- One row is a finished analysis, with all that it rested on. `result` is what its command prints.
create table output.analysis (
    analysis_id bigint generated always as identity primary key,
    kind text not null check (kind in ('sizing', 'sensitivity')),
    site text not null,
    scenario text not null,
    started_at timestamptz not null,
    finished_at timestamptz not null default clock_timestamp(),
    engine_version text not null,
    request jsonb not null,
    parameters jsonb not null,
    rates jsonb not null,
    input_fingerprint text not null,
    inputs jsonb not null,
    result jsonb not null,
    foreign key (site, scenario) references params.scenario on delete cascade
);

create index on output.analysis (site, scenario, kind, analysis_id);
