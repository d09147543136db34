-- Only scenarios whose newest run has other income.
create or replace view output.latest_other_income as
select
    run.site,
    run.scenario,
    run.run_id,
    i.*,
    (run.economics -> 'npv_pln')::double precision as npv_pln,
    (run.economics -> 'npv_without_other_income_pln')::double precision
        as npv_without_other_income_pln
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

comment on column output.latest_other_income.reserve_kw is 'The power withheld for reserves.';
comment on column output.latest_other_income.mean_reserve_up_kw is
'The mean upward reserve that the connection has room for.';
comment on column output.latest_other_income.mean_reserve_down_kw is
'The mean downward reserve that the connection has room for.';
comment on column output.latest_other_income.mean_reserve_price_pln_mw_h is
'The mean reserve price, up plus down.';
comment on column output.latest_other_income.annual_activation_mwh is
'What calls of the reserve discharge in a year. It counts in the cycles.';
comment on column output.latest_other_income.annual_reserve_income_pln is
'A new battery''s reserve income in a year, after the aggregator''s share.';
comment on column output.latest_other_income.usual_import_kw is
'The mean import, with the battery, in the hours of the capacity fee.';
comment on column output.latest_other_income.dsr_kw is
'The power that a new battery sells as demand response.';
comment on column output.latest_other_income.annual_dsr_income_pln is
'A new battery''s demand response income in a year.';
comment on column output.latest_other_income.npv_without_other_income_pln is
'The NPV without income from reserves and demand response.';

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
comment on column output.latest_backup.held_kwh is 'The charge that is held for backup.';
comment on column output.latest_backup.annual_cost_pln is
'How much higher the bill is in a year because that charge is held.';
comment on column output.latest_backup.shortest_h is 'The least that the site lasts, in hours.';
comment on column output.latest_backup.median_h is
'The site lasts at least this many hours in half of the outages. Hours are counted up to 72.';
comment on column output.latest_backup.survived_1h_pct is 'The share of 1-hour outages survived.';
comment on column output.latest_backup.survived_2h_pct is 'The share of 2-hour outages survived.';
comment on column output.latest_backup.survived_4h_pct is 'The share of 4-hour outages survived.';
comment on column output.latest_backup.survived_8h_pct is 'The share of 8-hour outages survived.';
comment on column output.latest_backup.survived_24h_pct is 'The share of 24-hour outages survived.';
