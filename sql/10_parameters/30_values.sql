create function params.default_values()
returns jsonb
language sql stable
return (select jsonb_object_agg(name, default_value) from params.parameter);

create function params.defaults()
returns params.parameter_set
language sql stable
return jsonb_populate_record(null::params.parameter_set, params.default_values());

-- Parameters with some changed, checked as a save would check them. Nothing is stored.
create function params.with_changes(p params.parameter_set, changes jsonb)
returns params.parameter_set
language plpgsql stable as $$
declare
    rule text;
begin
    p := jsonb_populate_record(p, params.parse(changes));
    for rule in select function_name from util.plugins('rule_') loop
        execute format('select %s($1)', rule) using p;
    end loop;
    return p;
end $$;

create function params.require_scenario(site text, scenario text)
returns void
language plpgsql stable as $$
declare
    sites text[] := array(select s.site from input.site as s order by 1);
    scenarios text[] := array(
        select s.scenario from params.scenario as s where s.site = require_scenario.site order by 1
    );
begin
    if (site = any(sites)) is not true then
        perform util.refuse(util.message(
            'no_such_site', 'There is no site "{site}".{suggestion}',
            jsonb_build_object('site', site, 'suggestion', util.suggestion(site, sites))
        ), 'site');
    elsif (scenario = any(scenarios)) is not true then
        perform util.refuse(
            'no_such_scenario', 'Site "{site}" has no scenario "{scenario}". It has: {known}.',
            'scenario', site, scenario, array_to_string(scenarios, ', ')
        );
    end if;
end $$;

-- A scenario's parameters: the newest row of each form, or the defaults where it has none.
create function params.of_scenario(site text, scenario text)
returns params.parameter_set
language plpgsql stable as $$
declare
    form text;
    newest jsonb;
    merged jsonb := params.default_values();
begin
    perform params.require_scenario(site, scenario);
    for form in select f.form from params.form as f loop
        execute format(
            'select to_jsonb(f) from params.%I as f where site = $1 and scenario = $2
             order by saved_at desc, id desc limit 1', form
        ) into newest using site, scenario;
        merged := merged || coalesce(newest, '{}');
    end loop;
    return jsonb_populate_record(null::params.parameter_set, merged);
end $$;

-- Those of the values that differ from their defaults.
create function params.changed_from_defaults(parameters jsonb)
returns jsonb
language sql stable
return (
    select coalesce(jsonb_object_agg(name, parameters -> name), '{}')
    from params.parameter
    where parameters -> name <> default_value
);

-- One row is a parameter of a scenario, as it stands now.
create or replace view params.current_value as
select
    s.site,
    s.scenario,
    parameter.form,
    parameter.name,
    parameters -> parameter.name as value,
    params.value_text(parameters -> parameter.name) as value_text,
    parameters -> parameter.name = parameter.default_value as is_default
from params.scenario as s
cross join lateral to_jsonb(params.of_scenario(s.site, s.scenario)) as parameters
cross join params.parameter;
