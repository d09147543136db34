-- One row is a parameter that a user has set. A value that is not the default needs no row.
create table params.given (
    site text not null,
    scenario text not null,
    name text not null,
    primary key (site, scenario, name),
    foreign key (site, scenario) references params.scenario on delete cascade
);

-- One row is a rung of an advice that buys something, with its site after the free measures.
create table output.rung_baseline (
    site text not null,
    scenario text not null,
    tariff text not null,
    contracted_power_mw double precision,
    primary key (site, scenario),
    foreign key (site, scenario) references params.scenario on delete cascade
);

insert into output.rung_baseline
select distinct on (s.site, s.scenario)
    s.site,
    s.scenario,
    free.rung ->> 'tariff' as tariff,
    (free.rung ->> 'contracted_kw')::double precision / 1000 as contracted_power_mw
from output.analysis as a
cross join lateral jsonb_array_elements(a.result -> 'ladder') as bought (rung)
inner join params.scenario as s on a.site = s.site and s.scenario = bought.rung ->> 'scenario'
cross join lateral (
    values (a.result -> 'ladder' -> (a.result #>> '{ladder,1,pays}')::boolean::integer)
) as free (rung)
where a.kind = 'advice' and bought.rung ->> 'measure' in ('pv', 'battery')
order by s.site asc, s.scenario asc, a.analysis_id desc;

-- One row is what a rung's run buys, valued against the rung's baseline.
create table output.run_investment (
    run_id bigint primary key references output.run on delete cascade,
    figures jsonb not null
);

-- One row is an answer of the advice that was kept under a name.
create table output.variant (
    site text not null,
    scenario text not null,
    name text not null,
    saved_at timestamptz not null default clock_timestamp(),
    today_cost_pln double precision not null,
    figures jsonb not null,
    primary key (site, scenario, name),
    foreign key (site, scenario) references params.scenario on delete cascade
);
