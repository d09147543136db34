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

-- One row is a scenario's newest comparison, and why it no longer holds, if so. A change of data
-- shows once the scenario has been run on it. Choosing another strategy changes nothing in it.
create or replace view output.comparison_status as
select
    c.site,
    c.scenario,
    c.finished_at,
    case
        when
            (c.result -> 'parameters') - 'strategy'
            <> to_jsonb(params.of_scenario(c.site, c.scenario)) - 'strategy'
            then 'the parameters have changed'
        when run.finished_at > c.finished_at and (
            run.input_fingerprint <> c.result ->> 'input_fingerprint'
            or run.rates <> c.result -> 'rates'
        ) then 'the data or the rates have changed'
    end as out_of_date
from output.comparison as c
left join output.latest_run as run on c.site = run.site and c.scenario = run.scenario;
