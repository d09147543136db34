-- One row is a scenario's newest run.
create or replace view output.latest_run as
select run.*
from output.run
where not exists (
    select 1 from output.run as newer
    where newer.site = run.site and newer.scenario = run.scenario and newer.run_id > run.run_id
);

-- One row is a step of a scenario's newest run.
create or replace view output.latest_step as
select
    run.site,
    run.scenario,
    step.*
from output.latest_run as run
inner join output.run_step as step on run.run_id = step.run_id;
