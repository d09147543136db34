-- One row is a parameter as a scenario's newest run had it.
create or replace view output.latest_parameter as
select
    run.site,
    run.scenario,
    run.run_id,
    form.title as form_title,
    form.position * 10000 + parameter.position as position,
    parameter.name,
    parameter.label,
    parameter.unit,
    parameter.meaning,
    run.parameters -> parameter.name as value,
    parameter.default_value,
    params.value_text(run.parameters -> parameter.name) as value_text,
    params.value_text(parameter.default_value) as default_text,
    run.parameters -> parameter.name = parameter.default_value as is_default,
    case
        -- A plant's size means nothing where the site has no profile for it.
        when starts_with(parameter.name, 'moc_')
            then run.inputs @> jsonb_build_array(
                jsonb_build_object('input', substr(parameter.name, 5))
            )
        else parameter.form in ('form_zmienne', 'form_bess_param') or parameter.name in (
            'strategy', 'tariff', 'contract', 'export_contract', 'capex_per_kwh', 'capex_per_kw',
            'opex_pct', 'discount_rate', 'project_years'
        )
    end as is_main
from output.latest_run as run
inner join params.parameter on run.parameters ? parameter.name
inner join params.form on parameter.form = form.form;
