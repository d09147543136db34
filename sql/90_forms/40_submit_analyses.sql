-- Each of these forms refuses what its study's request would (app/studies/*/declaration.py).

-- A number that may be left blank, and is otherwise from `lowest` to `highest`.
create function util.form_number(fields jsonb, name text, lowest numeric, highest numeric)
returns double precision
language plpgsql stable as $$
declare
    typed text := nullif(replace(fields ->> name, ' ', ''), '');
    number double precision := params.parse_number(typed);
begin
    if typed is not null and (number between lowest and highest) is not true then
        perform util.refuse(util.message(
            'not_a_number',
            'The field {name} must be a number from {lowest:,} to {highest:,}; got "{typed}".',
            jsonb_build_object(
                'name', name, 'lowest', lowest, 'highest', highest, 'typed', left(fields ->> name, 80)
            )
        ), name);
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
            'bad_choice', 'The field {name} must be one of {choices}; got "{typed}".',
            name, name, array_to_string(choices, ', '), left(typed, 80)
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
                fields, name, case when name = 'min_npv' then -1e12 else 0 end,
                case when name = 'min_self_consumption' then 100 else 1e12 end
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

-- Refuses a sizing whose fields contradict each other.
create function util.check_sizing_request(request jsonb)
returns void
language plpgsql stable as $$
declare
    method text := request ->> 'method';
    holds_a_peak boolean := method in ('heuristic', 'lp_relaxed', 'mip_full');
    durations jsonb := request -> 'durations_h';
begin
    if (request -> 'min_power_kw') > (request -> 'max_power_kw') then
        perform util.refuse(
            'powers_reversed', 'min_power_kw must not be above max_power_kw.', 'min_power_kw'
        );
    elsif jsonb_array_length(durations) > 8 then
        perform util.refuse('too_many_durations', 'Give at most 8 durations.', 'durations_h');
    elsif method = 'light' and not jsonb_build_array(durations -> 0) @> durations then
        perform util.refuse(
            'one_duration', 'durations_h must be one duration for the method light.', 'durations_h'
        );
    elsif (method = 'light' or holds_a_peak) and request ?| '{min_power_kw, max_power_kw}' then
        perform util.refuse(
            'powers_do_not_apply', 'min_power_kw and max_power_kw do not apply to {method}.',
            'method', method
        );
    elsif holds_a_peak and durations is not null then
        perform util.refuse(
            'durations_do_not_apply', 'durations_h does not apply to {method}.', 'durations_h', method
        );
    end if;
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
        'min_power_kw', util.form_number(fields, 'min_power_kw', 0.001, 400000),
        'max_power_kw', util.form_number(fields, 'max_power_kw', 0.001, 400000),
        'durations_h', (
            select jsonb_agg(hours)
            from string_to_table(fields ->> 'durations_h', ',') as typed,
                util.form_number(jsonb_build_object('durations_h', typed), 'durations_h', 0.1, 24) as hours
            where hours is not null
        ),
        'peak_limit_kw', util.form_number(fields, 'peak_limit_kw', 0, 1e8),
        'constraints', util.form_constraints(fields)
    ));
begin
    perform util.check_sizing_request(request);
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
        jsonb_strip_nulls(jsonb_build_object('change_pct', util.form_number(fields, 'change_pct', 0.1, 90)))
    ));
end $$;

-- Returns the pins of an advice's form. `cabinet` is a size in kW/kWh, for want of an offer.
create function util.form_pins(fields jsonb, has_offer boolean)
returns jsonb
language plpgsql stable as $$
declare
    units double precision := util.form_number(fields, 'units', 0, 10000);
    pv_kwp double precision := util.form_number(fields, 'pv_kwp', 0, 1e6);
    room_kwp double precision := util.form_number(fields, 'pv_max_kwp', 0, 1e6);
    cabinet text := case when not has_offer then nullif(replace(fields ->> 'cabinet', ' ', ''), '') end;
    size jsonb := jsonb_build_object(
        'cabinet', split_part(cabinet, '/', 1), 'capacity', split_part(cabinet, '/', 2)
    );
begin
    if units <> floor(units) then
        perform util.refuse('units_not_whole', 'The number of units must be whole.', 'units');
    elsif pv_kwp > room_kwp then
        perform util.refuse(util.message(
            'pin_above_room',
            'New PV is pinned to {kwp:,} kWp, but there is room for {room_kwp:,} kWp.',
            jsonb_build_object('kwp', pv_kwp, 'room_kwp', room_kwp)
        ), 'pv_kwp');
    elsif cabinet !~ '^[^/]+/[^/]+$' or cabinet is null and units > 0 and not has_offer then
        perform util.refuse(
            'which_cabinet', 'Give an offer, or the size of one cabinet in kW/kWh, such as 100/215.',
            'cabinet'
        );
    elsif fields ->> 'variant' !~ '^[^\u0001-\u001f\u007f]{0,80}$' then
        perform util.refuse(
            'bad_variant_name', 'A variant''s name is one line of at most 80 characters.', 'variant'
        );
    end if;
    return jsonb_build_object(
        'units', units, 'pv_kwp', pv_kwp, 'variant', nullif(fields ->> 'variant', ''),
        'offer', util.form_number(size, 'cabinet', 0.1, 1e5) || '/'
            || util.form_number(size, 'capacity', 0.1, 1e6)
    );
end $$;

-- {site, scenario, pv_max_kwp, fetch_prices, connection_kw, export_kw, controller}, the pins and
-- the constraints. One offer of a battery may be given as
-- offer: {name, power_kw, energy_kwh, price_pln, fixed_cost_pln}.
create function params.submit_advice(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    offer jsonb := (
        select jsonb_object_agg(name, value)
        from (
            values ('power_kw', 0.1, 1e5), ('energy_kwh', 0.1, 1e6), ('price_pln', 0, 1e10),
                ('fixed_cost_pln', 0, 1e10)
        ) as field (name, lowest, highest),
            util.form_number(fields -> 'offer', name, lowest, highest) as value
        where value is not null
    );
begin
    if not offer ?& '{power_kw, energy_kwh, price_pln}' then
        perform util.refuse('offer_incomplete', 'An offer needs its power_kw, energy_kwh and price_pln.');
    elsif offer is not null and fields #>> '{offer,name}' !~ '^[^\u0001-\u001f\u007f]{0,80}$' then
        perform util.refuse(
            'bad_offer_name', 'An offer''s name is one line of at most 80 characters.', 'name'
        );
    end if;
    return format('The advice is queued as job %s.', output.enqueue_analysis(
        'advice', util.form_text(fields, 'site'),
        util.scenario_to_advise(util.form_text(fields, 'site'), util.form_text(fields, 'scenario'), true),
        jsonb_strip_nulls(util.form_pins(fields, offer is not null) || jsonb_build_object(
            'connection_kw', util.form_number(fields, 'connection_kw', 0.001, 1e8),
            'export_kw', util.form_number(fields, 'export_kw', 0, 1e8),
            'controller', util.form_choice(fields, 'controller', '{mpc, timer}'),
            'pv_max_kwp', util.form_number(fields, 'pv_max_kwp', 0, 1e6),
            'fetch_prices', util.form_choice(fields, 'fetch_prices', '{true, false}')::boolean,
            'constraints', util.form_constraints(fields),
            'batteries', case when offer is not null then jsonb_build_array(
                offer || jsonb_build_object('name', coalesce(nullif(fields #>> '{offer,name}', ''), 'A'))
            ) end
        ))
    ));
end $$;
