-- A run under a fixed price may have no day-ahead prices.
alter table output.run_step alter column price_tge_pln drop not null;

-- One row is a parameter that an advice saved to fit the load to the prices. The next advice takes
-- it back, unless the user has changed it.
create table util.fitted_parameter (
    site text not null,
    scenario text not null,
    name text not null,
    value jsonb not null,
    value_before jsonb not null,
    primary key (site, scenario, name),
    foreign key (site, scenario) references params.scenario on delete cascade
);
