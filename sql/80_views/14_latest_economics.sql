-- One row is a year of the 'battery', or of the whole 'project', in a scenario's newest run.
create or replace view output.latest_cash_flow as
select
    run.site,
    run.scenario,
    y.*
from output.latest_run as run
inner join output.run_cash_flow as y on run.run_id = y.run_id;

-- One row is an investment of a run: the 'battery', and the whole 'project' where it is appraised.
-- The columns from power_kw to fade_method are the battery's alone.
create or replace view output.run_economics as
select
    run.run_id,
    i.investment,
    e.*
from output.run
cross join lateral (
    values ('battery', run.economics), ('project', nullif(run.economics -> 'project', 'null'))
) as i (investment, figures)
cross join lateral jsonb_to_record(i.figures) as e (
    verdict text,
    capex_pln double precision,
    annual_savings_pln double precision,
    annual_opex_pln double precision,
    npv_pln double precision,
    irr_pct double precision,
    roi_pct double precision,
    payback_years double precision,
    discounted_payback_years double precision,
    power_kw double precision,
    energy_kwh double precision,
    lcos_pln_mwh double precision,
    cycles_per_year double precision,
    expected_life_years double precision,
    replacement_years integer[],
    cycle_budget_pct double precision,
    cycle_budget_status text,
    fade_method text,
    residual_value_pln double precision,
    npv_without_other_income_pln double precision,
    loan_pln double precision,
    annual_debt_service_pln double precision,
    equity_npv_pln double precision,
    equity_irr_pct double precision,
    min_dscr double precision,
    subscription_fee_pln double precision,
    subscriber_savings_pln double precision
)
where i.figures is not null;

create or replace view output.latest_economics as
select
    run.site,
    run.scenario,
    e.*
from output.latest_run as run
inner join output.run_economics as e on run.run_id = e.run_id;

-- The same as output.latest_economics, but the 'project' of an advice's rung is its investment:
-- what it buys, against the site after the free measures. Every screen reads this one.
create or replace view output.latest_investment as
select e.*
from output.latest_economics as e
where e.investment = 'battery' or e.run_id not in (select i.run_id from output.run_investment as i)
union all
select e.*
from output.latest_run as run
inner join output.run_investment as i on run.run_id = i.run_id
cross join lateral jsonb_populate_record(
    null::output.latest_economics,
    i.figures || jsonb_build_object(
        'site', run.site, 'scenario', run.scenario, 'run_id', run.run_id, 'investment', 'project'
    )
) as e;

-- The cash flows of output.latest_investment.
create or replace view output.latest_investment_flow as
select y.*
from output.latest_cash_flow as y
where y.investment = 'battery' or y.run_id not in (select i.run_id from output.run_investment as i)
union all
select
    run.site,
    run.scenario,
    run.run_id,
    'project' as investment,
    y.*
from output.latest_run as run
inner join output.run_investment as i on run.run_id = i.run_id
cross join lateral jsonb_populate_recordset(null::util.cash_year, i.figures -> 'cash_flow') as y;

comment on column output.run_economics.residual_value_pln is
'What is credited in the last year for the life that a replacement has left.';
comment on column output.run_economics.loan_pln is 'The amount borrowed; null without a loan.';
comment on column output.latest_investment.residual_value_pln is
'What is credited in the last year for the life that a replacement has left.';
comment on column output.latest_investment.loan_pln is 'The amount borrowed; null without a loan.';
comment on column output.latest_investment_flow.residual_value_pln is
'What is credited in the last year for the life that a replacement has left.';
comment on column output.latest_investment_flow.loan_pln is 'The amount borrowed, in year 0.';
