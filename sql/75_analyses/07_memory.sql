-- One row is what the last study of a scenario simulated, so that the next need not do it again.
-- It holds only while `made_for` is the same: a hash of the data, the rates and the engine.
create unlogged table util.study_memory (
    site text not null,
    scenario text not null,
    made_for text not null,
    results jsonb not null,
    primary key (site, scenario),
    foreign key (site, scenario) references params.scenario on delete cascade
);

-- Returns a hash of the snapshot that is being read, of the rates and of the engine.
create function util.memory_key(p params.parameter_set)
returns text
language sql stable
return md5(jsonb_build_array(
    (
        select sum(hash_record_extended((site, name, ts_utc, step_minutes, value), 0))
        from util.snapshot
        where snapshot_id = util.snapshot_id()
    ),
    (select header -> 'longitude' from util.snapshot_header),
    util.rates_in_reach(p),
    (select engine_version from util.installation)
)::text);

-- Returns the names of the parameters that only value a year, and go into no simulation or bill.
create function util.money_parameters()
returns text[]
language sql immutable
return array[
    'capex_per_kwh', 'capex_per_kw', 'capex_fixed_pln', 'capex_new_pv_per_kwp',
    'new_pv_prices_pln_kwp', 'grant_pct', 'opex_pct', 'discount_rate', 'price_growth_pct',
    'replacement_cost_pct', 'residual_value_pct', 'pv_degradation_pct_per_year', 'income_tax_pct',
    'depreciation_pct', 'loan_share_pct', 'loan_rate_pct', 'loan_years'
];
