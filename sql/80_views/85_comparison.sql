-- One row is a strategy in a scenario's newest comparison.
create or replace view output.strategy_comparison as
select
    c.site,
    c.scenario,
    c.finished_at,
    s.*
from output.comparison as c
cross join lateral jsonb_to_recordset(c.result -> 'strategies') as s (
    strategy text,
    description text,
    is_chosen boolean,
    cannot_run text,
    annual_savings_pln double precision,
    share_of_optimum_pct double precision,
    annual_savings_without_arbi_pln double precision,
    annual_savings_persistence_pln double precision,
    npv_pln double precision,
    payback_years double precision,
    cycles_per_year double precision,
    peak_import_mw double precision,
    curtailed_mwh double precision,
    unserved_mwh double precision,
    warnings text[]
);

-- One row is a scenario's newest comparison, and why it no longer holds, if so. Choosing another
-- strategy changes nothing in it.
create or replace view output.comparison_status as
select
    c.site,
    c.scenario,
    c.finished_at,
    why.record ->> 'message' as out_of_date,
    why.record
from output.comparison as c
cross join lateral util.out_of_date(c.result, util.present_basis(c.site, c.scenario), '{strategy}')
    as why (record);

comment on column output.comparison_status.record is 'out_of_date with its code and values.';
