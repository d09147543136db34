-- Stores the detail of a run's bill and investment case.
create function util.store_money(
    run_id bigint, p params.parameter_set, days util.metered_day[], bill util.bill_row[],
    appraisal util.appraisal
)
returns void
language plpgsql set plan_cache_mode = force_custom_plan as $$
declare
    r util.rates := util.rates(p);
begin
    insert into output.run_bill select run_id, b.* from unnest(bill) as b;
    insert into output.run_capacity_day select run_id, d.* from util.capacity_days(days, p, r) as d;
    insert into output.run_cash_flow
    select run_id, 'battery', y.* from unnest(appraisal.battery_flow) as y
    union all
    select run_id, 'project', y.* from unnest(appraisal.project_flow) as y;
end $$;

-- A run that loses its steps loses its days too.
create function output.clear_capacity_days()
returns trigger
language plpgsql as $$
begin
    delete from output.run_capacity_day where run_id = old.run_id;
    return null;
end $$;

create trigger clear_capacity_days after update of has_steps on output.run
for each row when (not new.has_steps) execute function output.clear_capacity_days();
