-- One row is a line of a month's bill in one case of a scenario's newest run.
create or replace view output.latest_bill as
select
    run.site,
    run.scenario,
    b.run_id,
    b.bill_case,
    b.month,
    b.line,
    l.label,
    l.kind,
    l.position,
    b.amount_pln
from output.latest_run as run
inner join output.run_bill as b on run.run_id = b.run_id
inner join output.bill_line as l on b.line = l.line;

-- One row is a line over a run's whole period, with the three cases side by side. Over the rows
-- that are is_in_savings, a saving adds up to the period's.
create or replace view output.run_bill_by_line as
with cases as (
    select
        run_id,
        line,
        sum(amount_pln) filter (where bill_case = 'grid_only') as grid_only_pln,
        sum(amount_pln) filter (where bill_case = 'without_battery') as without_battery_pln,
        sum(amount_pln) filter (where bill_case = 'with_battery') as with_battery_pln
    from output.run_bill
    group by run_id, line
)

select
    run.run_id,
    l.line,
    l.label,
    l.kind,
    l.position,
    l.kind <> 'vat' or not (run.parameters -> 'vat_recoverable')::boolean as is_in_savings,
    c.grid_only_pln,
    c.without_battery_pln,
    c.with_battery_pln,
    c.grid_only_pln - c.without_battery_pln as generation_saving_pln,
    c.without_battery_pln - c.with_battery_pln as battery_saving_pln
from output.run
cross join lateral (
    select * from cases
    where cases.run_id = run.run_id
    order by cases.line
) as c
inner join output.bill_line as l on c.line = l.line;

create or replace view output.latest_bill_by_line as
select
    run.site,
    run.scenario,
    b.*
from output.latest_run as run
cross join lateral (
    select * from output.run_bill_by_line as l
    where l.run_id = run.run_id
    order by l.position
) as b;

-- The same as it is printed: the lines that are not zero throughout, with the two totals in place.
create or replace view output.run_bill_statement as
select
    b.run_id,
    s.position,
    s.line,
    s.label,
    sum(b.grid_only_pln) as grid_only_pln,
    sum(b.without_battery_pln) as without_battery_pln,
    sum(b.with_battery_pln) as with_battery_pln,
    sum(b.generation_saving_pln) as generation_saving_pln,
    sum(b.battery_saving_pln) as battery_saving_pln
from output.run_bill_by_line as b
cross join lateral (  -- noqa: ST05
    select
        b.position + case b.kind when 'net' then 0 when 'vat' then 100 else 200 end as position,
        b.line,
        b.label
    where b.grid_only_pln <> 0 or b.without_battery_pln <> 0 or b.with_battery_pln <> 0
    union all
    select 100 as position, 'total_net' as line, 'Net total' as label
    where b.kind = 'net'
    union all
    select 200 as position, 'total_gross' as line, 'Gross total' as label
    where b.kind <> 'beside'
) as s
group by b.run_id, s.position, s.line, s.label;

create or replace view output.latest_bill_statement as
select
    run.site,
    run.scenario,
    b.*
from output.latest_run as run
cross join lateral (
    select * from output.run_bill_statement as s
    where s.run_id = run.run_id
    order by s.position
) as b;

-- One row is a working day of one case, where that pays the capacity fee by class.
create or replace view output.latest_capacity_day as
select
    run.site,
    run.scenario,
    d.*
from output.latest_run as run
inner join output.run_capacity_day as d on run.run_id = d.run_id;
