-- One row is a scenario's value of a parameter on which the newest runs of its site differ.
create or replace view output.scenario_difference as
select
    site,
    scenario,
    position,
    name,
    label,
    unit,
    value_text
from (
    select
        *,
        min(value_text) over everyone <> max(value_text) over everyone as differs
    from output.latest_parameter
    window everyone as (partition by site, name)
) as compared
where differs;

-- One row is a run, with the parameters that differ from those of the scenario's run before it.
create or replace view output.run_history as
with runs as (
    select
        site,
        scenario,
        run_id,
        parameters,
        lag(parameters) over earlier as old_parameters,
        rates <> lag(rates) over earlier as has_new_rates,
        input_fingerprint <> lag(input_fingerprint) over earlier as has_new_series
    from output.run
    window earlier as (partition by site, scenario order by run_id)
)

select
    site,
    scenario,
    run_id,
    coalesce(
        (
            select string_agg(format('%s=%s', key, params.value_text(value)), ' ' order by key)
            from jsonb_each(parameters)
            where value <> old_parameters -> key
        ),
        case when has_new_rates then 'new rates' end,
        case has_new_series when true then 'new data' when false then 'nothing' else 'first run' end
    ) as changed
from runs;
