-- A number that may be left blank, and is otherwise at least `least_value`.
create function util.form_number(fields jsonb, name text, least_value double precision)
returns double precision
language plpgsql stable as $$
declare
    typed text := nullif(replace(fields ->> name, ' ', ''), '');
    number double precision := params.parse_number(typed);
begin
    if typed is not null and (number >= least_value) is not true then
        perform util.refuse(
            'not_a_number', 'The field {name} must be a number{least}; got "{typed}".', name, name,
            case when least_value > '-infinity' then format(', %s or more', least_value) else '' end,
            left(fields ->> name, 80)
        );
    end if;
    return number;
end $$;

-- One of some words. Blank and 'default' are null.
create function util.form_choice(fields jsonb, name text, choices text[])
returns text
language plpgsql stable as $$
declare
    typed text := nullif(nullif(fields ->> name, ''), 'default');
begin
    if typed <> all(choices) then
        perform util.refuse(
            'The field %s must be one of %s; got "%s".',
            name, array_to_string(choices, ', '), left(typed, 80)
        );
    end if;
    return typed;
end $$;

-- For each constraint, such as max_capex, the form has its limit and max_capex_is: hard or soft.
create function util.form_constraints(fields jsonb)
returns jsonb
language plpgsql stable as $$
begin
    return (
        select jsonb_agg(jsonb_build_object(
            'constraint_type', name, 'value', value,
            'hard', util.form_choice(fields, name || '_is', '{hard, soft}') is distinct from 'soft'
        ))
        from unnest('{max_capex, max_payback, min_npv, max_efc, min_self_consumption}'::text[]) as name,
            util.form_number(
                fields, name, case when name = 'min_npv' then '-infinity'::float8 else 0 end
            ) as value
        where value is not null
    );
end $$;

-- Queues a job that needs a load, and returns its id.
create function output.enqueue_analysis(kind text, site text, scenario text, request jsonb)
returns bigint
language plpgsql as $$
begin
    perform util.require_load(site, scenario);
    return output.enqueue(kind, site, scenario, request);
end $$;

-- {site, scenario, method, objective, min_power_kw, max_power_kw, durations_h, peak_limit_kw}, and
-- the constraints.
create function params.submit_sizing(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    request jsonb := jsonb_strip_nulls(jsonb_build_object(
        'method', util.form_choice(fields, 'method', '{grid, light, lp, heuristic, lp_relaxed, mip_full}'),
        'objective', util.form_choice(
            fields, 'objective', '{npv, payback, self_consumption, peak_reduction, efc_utilization}'
        ),
        'min_power_kw', util.form_number(fields, 'min_power_kw', 0.001),
        'max_power_kw', util.form_number(fields, 'max_power_kw', 0.001),
        'durations_h', (
            select jsonb_agg(util.form_number(jsonb_build_object('durations_h', hours), 'durations_h', 0.1))
            from string_to_table(fields ->> 'durations_h', ',') as hours
        ),
        'peak_limit_kw', util.form_number(fields, 'peak_limit_kw', 0),
        'constraints', util.form_constraints(fields)
    ));
begin
    return format('The sizing is queued as job %s.', output.enqueue_analysis(
        'sizing', util.form_text(fields, 'site'), util.form_text(fields, 'scenario'), request
    ));
end $$;

-- {site, scenario, choice}
create function params.submit_sizing_choice(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
begin
    return params.apply_sizing(
        util.form_text(fields, 'site'), util.form_text(fields, 'scenario'),
        util.form_text(fields, 'choice')
    );
end $$;

-- {site, scenario, change_pct}
create function params.submit_sensitivity(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
begin
    return format('The sensitivity analysis is queued as job %s.', output.enqueue_analysis(
        'sensitivity', util.form_text(fields, 'site'), util.form_text(fields, 'scenario'),
        jsonb_strip_nulls(jsonb_build_object('change_pct', util.form_number(fields, 'change_pct', 0.1)))
    ));
end $$;

-- {site, scenario, pv_max_kwp, fetch_prices}, and the constraints. One offer of a battery may be
-- given as offer: {name, power_kw, energy_kwh, price_pln, fixed_cost_pln}.
create function params.submit_advice(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    offer jsonb := (
        select jsonb_object_agg(name, value)
        from unnest('{power_kw, energy_kwh, price_pln, fixed_cost_pln}'::text[]) as name,
            util.form_number(fields -> 'offer', name, 0) as value
        where value is not null
    );
begin
    if not offer ?& '{power_kw, energy_kwh, price_pln}' then
        perform util.refuse('An offer needs its power_kw, energy_kwh and price_pln.');
    end if;
    return format('The advice is queued as job %s.', output.enqueue_analysis(
        'advice', util.form_text(fields, 'site'), util.form_text(fields, 'scenario'),
        jsonb_strip_nulls(jsonb_build_object(
            'pv_max_kwp', util.form_number(fields, 'pv_max_kwp', 0),
            'fetch_prices', util.form_choice(fields, 'fetch_prices', '{true, false}')::boolean,
            'constraints', util.form_constraints(fields),
            'batteries', case when offer is not null then jsonb_build_array(
                offer || jsonb_build_object('name', coalesce(nullif(fields #>> '{offer,name}', ''), 'A'))
            ) end
        ))
    ));
end $$;
