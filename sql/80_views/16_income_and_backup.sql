-- Only scenarios whose newest run has other income.
create or replace view output.latest_other_income as
select
    run.site,
    run.scenario,
    run.run_id,
    i.*,
    (run.economics -> 'npv_pln')::double precision as npv_pln,
    (run.economics -> 'npv_without_other_income_pln')::double precision
        as npv_without_other_income_pln,
    (run.economics -> 'other_income' ->> 'import_left_kw')::double precision as import_left_kw
from output.latest_run as run
cross join lateral jsonb_to_record(nullif(run.economics -> 'other_income', 'null')) as i (
    reserve_kw double precision,
    mean_reserve_up_kw double precision,
    mean_reserve_down_kw double precision,
    mean_reserve_price_pln_mw_h double precision,
    annual_activation_mwh double precision,
    annual_reserve_income_pln double precision,
    usual_import_kw double precision,
    dsr_kw double precision,
    annual_dsr_income_pln double precision
)
where i.reserve_kw is not null;

create or replace view output.latest_outage as
select
    run.site,
    run.scenario,
    o.*
from output.latest_run as run
inner join output.run_outage as o on run.run_id = o.run_id;

-- Only scenarios whose newest run has a critical load or holds charge.
create or replace view output.latest_backup as
select
    run.site,
    run.scenario,
    run.run_id,
    b.*
from output.latest_run as run
cross join lateral jsonb_to_record(run.backup) as b (
    critical_load_pct double precision,
    held_kwh double precision,
    annual_cost_pln double precision,
    shortest_h double precision,
    median_h double precision,
    survived_1h_pct double precision,
    survived_2h_pct double precision,
    survived_4h_pct double precision,
    survived_8h_pct double precision,
    survived_24h_pct double precision
)
where run.backup is not null;

comment on column output.latest_backup.critical_load_pct is
'The part of the load that is served in an outage.';
