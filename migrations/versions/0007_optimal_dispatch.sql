call params.add_parameter(
    'form_dispatch', 'wear_cost_pln_mwh', 'Wear cost', 'number', '0',
    'optimal, day_ahead: the least that a discharged MWh must earn. It is on no bill.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_dispatch', 'forecast', 'Forecast', 'text', 'perfect',
    'day_ahead: load and generation are known exactly, or guessed from the last like day.',
    choices => '{perfect, persistence}'
);
call params.add_parameter(
    'form_dispatch', 'solver_time_limit_s', 'Solver time limit', 'number', '300',
    'optimal, day_ahead: the longest that a solve may take.',
    unit => 's', minimum => 1, maximum => 86400
);

-- One row is a scenario's newest schedule. flow_mwh has a value for each step from start_utc on:
-- positive charges, negative discharges. made_for is the util.schedule_key that it was solved for.
create table output.schedule (
    site text not null,
    scenario text not null,
    solved_at timestamptz not null default clock_timestamp(),
    made_for text not null,
    input_fingerprint text not null,
    parameters jsonb not null,
    start_utc timestamptz not null,
    step_minutes integer not null,
    flow_mwh double precision[] not null,
    solver jsonb not null,
    primary key (site, scenario),
    foreign key (site, scenario) references params.scenario on delete cascade
);

-- Null under a strategy that needs no solver.
alter table output.run add column solver jsonb;

-- One row is a scenario's newest comparison: the object that "energia compare --json" prints.
create table output.comparison (
    site text not null,
    scenario text not null,
    finished_at timestamptz not null default clock_timestamp(),
    result jsonb not null,
    primary key (site, scenario),
    foreign key (site, scenario) references params.scenario on delete cascade
);
