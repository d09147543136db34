create schema input;
create schema params;
create schema output;

-- What the installer last applied from sql/.
create table util.installation (
    engine_version text not null,
    installed_at timestamptz not null default now()
);

create table util.definition (
    position integer primary key,
    kind text not null,
    identity text not null
);

-- One row is a local day.
create table input.calendar_day (
    local_date date primary key,
    start_utc timestamptz not null,
    day_hours integer not null,
    month_hours integer not null,
    holiday_name text
);

insert into input.calendar_day (local_date, start_utc, day_hours, month_hours)
with days as (
    select
        midnight,
        midnight at time zone 'Europe/Warsaw' as start_utc,
        (midnight + interval '1 day') at time zone 'Europe/Warsaw' as end_utc
    from generate_series(timestamp '1990-01-01', '2060-12-31', interval '1 day') as midnight
)

select
    midnight,
    start_utc,
    extract(epoch from end_utc - start_utc) / 3600 as day_hours,
    sum(extract(epoch from end_utc - start_utc) / 3600)
        over (partition by date_trunc('month', midnight)) as month_hours
from days;

create table input.site (
    site text primary key,
    longitude double precision not null default 19 check (longitude between -180 and 180),
    created_at timestamptz not null default now()
);

-- One row is a file, or a feed's reply, that changed something. Prices have no site.
create table input.import (
    import_id bigint generated always as identity primary key,
    site text references input.site on delete cascade,
    kind text not null check (kind in ('load', 'generation', 'prices')),
    source text not null,
    sha256 text not null,
    series text[] not null,
    details jsonb not null default '{}',
    imported_at timestamptz not null default clock_timestamp()
);

-- One row is an attempt to fetch prices.
create table input.price_fetch (
    fetch_id bigint generated always as identity primary key,
    source text not null,
    first_day date not null,
    last_day date not null,
    status text not null check (status in ('stored', 'not_published', 'failed')),
    steps integer not null default 0,
    message text,
    fetched_at timestamptz not null default clock_timestamp()
);

-- In the three tables of series one row is a step, and a null value is a blank cell. They have no
-- foreign keys, which would triple the time of an import; a trigger clears a deleted site's rows.
create table input.konsumpcja (
    site text not null default 'default',
    ts_utc timestamptz not null,
    step_minutes integer not null default 60 check (step_minutes in (15, 30, 60)),
    p_load_mw double precision check (p_load_mw between 0 and 1e6),
    import_id bigint,
    primary key (site, ts_utc),
    constraint starts_on_its_step
    check (date_bin(make_interval(mins => step_minutes), ts_utc, '1990-01-01Z') = ts_utc)
);

create table input.produkcja (
    site text not null default 'default',
    series text not null check (series in ('pv_pp', 'pv_wz', 'wiatr')),
    ts_utc timestamptz not null,
    step_minutes integer not null default 60 check (step_minutes in (15, 30, 60)),
    p_mw_per_mw double precision check (p_mw_per_mw between 0 and 1e6),
    import_id bigint,
    primary key (site, series, ts_utc),
    constraint starts_on_its_step
    check (date_bin(make_interval(mins => step_minutes), ts_utc, '1990-01-01Z') = ts_utc)
);

create table input.ceny_godzinowe (
    series text not null default 'fixing_i',
    ts_utc timestamptz not null,
    step_minutes integer not null default 60 check (step_minutes in (15, 30, 60)),
    price_pln_mwh double precision check (price_pln_mwh between -1e6 and 1e6),
    import_id bigint,
    primary key (series, ts_utc),
    constraint starts_on_its_step
    check (date_bin(make_interval(mins => step_minutes), ts_utc, '1990-01-01Z') = ts_utc)
);

create table params.scenario (
    site text not null references input.site on delete cascade,
    scenario text not null,
    created_at timestamptz not null default now(),
    primary key (site, scenario)
);

insert into input.site (site) values ('default');
insert into params.scenario (site, scenario) values ('default', 'default');

create table params.form (
    form text primary key,
    position integer generated always as identity,
    title text not null
);

-- The catalogue: all that is known about a parameter is stated here, once.
create table params.parameter (
    name text primary key,
    form text not null references params.form,
    position integer generated always as identity,
    label text not null,
    kind text not null,
    unit text,
    default_value jsonb not null,
    minimum double precision,
    maximum double precision,
    choices text[],
    is_optional boolean not null,
    meaning text not null
);

create procedure params.add_form(form text, title text)
language plpgsql as $$
begin
    insert into params.form (form, title) values (add_form.form, add_form.title);
    execute format($table$
        create table params.%I (
            site text not null default 'default',
            scenario text not null default 'default',
            id bigint generated always as identity,
            saved_at timestamptz not null default clock_timestamp(),
            saved_by text not null default session_user,
            primary key (site, scenario, id),
            foreign key (site, scenario) references params.scenario on delete cascade
        )$table$, form);
end $$;

-- For migrations: one call makes a parameter known to the model, validation, forms, CLI and docs.
-- A null default makes it optional. The range of a list binds each of its items.
create procedure params.add_parameter(
    form text, name text, label text, kind text, default_text text, meaning text,
    unit text default null,
    minimum double precision default null,
    maximum double precision default null,
    choices text[] default null
)
language plpgsql as $$
declare
    sql_type text := case kind
        when 'number' then 'double precision'
        when 'numbers' then 'double precision[]'
        when 'integers' then 'integer[]'
        else kind
    end;
    default_value jsonb;
begin
    execute format('alter table params.%I add column %I %s default %L',
                   form, name, sql_type, default_text);
    execute format('comment on column params.%I.%I is %L', form, name, meaning);
    execute format('select to_jsonb(%L::%s)', default_text, sql_type) into default_value;
    insert into params.parameter (
        name, form, label, kind, unit, default_value, minimum, maximum, choices, is_optional,
        meaning
    )
    values (
        name, form, label, kind, unit, coalesce(default_value, 'null'), minimum, maximum, choices,
        default_text is null, meaning
    );
end $$;

-- One row is a finished run. It is written with its steps in one transaction.
create table output.run (
    run_id bigint generated always as identity primary key,
    site text not null,
    scenario text not null,
    started_at timestamptz not null,
    finished_at timestamptz not null,
    engine_version text not null,
    parameters jsonb not null,
    input_fingerprint text not null,
    inputs jsonb not null,
    step_minutes integer not null,
    start_utc timestamptz not null,
    end_utc timestamptz not null,
    totals jsonb not null,
    warnings text[] not null,
    has_steps boolean not null default true,
    foreign key (site, scenario) references params.scenario on delete cascade
);

create index on output.run (site, scenario, run_id);

-- One row is a step of a run: a copy of stage 04. A trigger clears a deleted run's rows.
create table output.run_step (
    run_id bigint not null,
    ts_utc timestamptz not null,
    ts_local timestamp not null,
    local_date date not null,
    local_hour integer not null,
    dt_h double precision not null,
    e_load_mwh double precision not null,
    e_aux_mwh double precision not null,
    e_gen_mwh double precision not null,
    price_tge_pln double precision not null,
    import_price_pln_mwh double precision not null,
    export_price_pln_mwh double precision not null,
    soc_oze_mwh double precision not null,
    soc_arbi_mwh double precision not null,
    soc_total_mwh double precision not null,
    charge_mwh double precision not null,
    discharge_mwh double precision not null,
    charge_arbi_mwh double precision not null,
    discharge_arbi_mwh double precision not null,
    charge_from_grid_mwh double precision not null,
    discharge_peak_mwh double precision not null,
    in_grid_to_arbi_net_mwh double precision not null,
    loss_idle_mwh double precision not null,
    loss_conversion_mwh double precision not null,
    grid_import_after_bess_mwh double precision not null,
    grid_export_after_bess_mwh double precision not null,
    curtailed_mwh double precision not null,
    unserved_mwh double precision not null,
    grid_import_before_bess_mwh double precision not null,
    grid_export_before_bess_mwh double precision not null,
    curtailed_before_bess_mwh double precision not null,
    unserved_before_bess_mwh double precision not null,
    is_working_day boolean not null,
    is_filled boolean not null,
    is_low boolean not null,
    is_high boolean not null,
    reason text not null,
    primary key (run_id, ts_utc)
);
