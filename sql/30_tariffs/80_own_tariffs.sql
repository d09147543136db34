-- The built-in tariff whose zone hours are the usual ones of a group; null if there is none. Where
-- the operators differ, Energa's hours are those that most of them have.
create function util.usual_tariff(of_group text)
returns input.tariff
language sql stable
return (
    select t from input.tariff as t
    where t.is_built_in and lower(t.tariff_group) = lower(of_group)
    order by starts_with(t.tariff, 'energa_') desc, t.tariff asc
    limit 1
);

-- Adds a tariff, or replaces the user's own of that name. `given` has the keys of a tariff's file,
-- already checked. Returns the messages to be shown.
create function util.save_tariff(given jsonb)
returns jsonb[]
language plpgsql as $$
declare
    t input.tariff := jsonb_populate_record(null::input.tariff, given);
    usual input.tariff := util.usual_tariff(t.tariff_group);
    named jsonb := jsonb_build_object('tariff', t.tariff);
    zone_hours jsonb := coalesce(given -> 'zone_hours', '[]');
    notes jsonb[] := '{}';
    -- Version 0.1 left these names to users, whose programs may still import them.
    once_free text[] := '{pge_a23, pge_a24, pge_b24, pge_c23, pge_c24, energa_a23, energa_c23,
        tauron_g11, tauron_g12, tauron_g12w, tauron_g13}';
begin
    lock table input.tariff in share row exclusive mode;
    if (select is_built_in from input.tariff where tariff = t.tariff) then
        if t.tariff <> all(once_free) then
            perform util.refuse(
                'built_in_name', 'The tariff {tariff} is built in; give yours another name.',
                'name', t.tariff
            );
        end if;
        notes := notes || util.message(
            'replaces_built_in_tariff',
            'Your tariff {tariff} replaces the built-in one of that name, for every site.', named
        );
    end if;
    t.zones := jsonb_array_length(given #> '{rates, 0, network_variable_pln_mwh}');
    t.has_excess_power_fee := coalesce(t.has_excess_power_fee, t.tariff_group ~ '^[ABC]2');
    t.is_built_in := false;
    if t.zones > 1 and zone_hours = '[]' then
        if usual.zones is distinct from t.zones then
            perform util.refuse(
                'no_usual_hours',
                'There are no usual hours for {group} with {zones} zones: give zone_hours.',
                'zone_hours', t.tariff_group, t.zones::text
            );
        end if;
        zone_hours := (select jsonb_agg(z) from input.tariff_zone as z where z.tariff = usual.tariff);
        notes := notes || util.message(
            'usual_zone_hours',
            'The usual hours of {tariff_group} are taken for the zones. Check them against the '
            'operator''s tariff.', jsonb_build_object('tariff_group', t.tariff_group)
        );
    end if;

    delete from input.tariff where tariff = t.tariff;
    insert into input.tariff select t.*;
    insert into input.tariff_zone select z.*
    from jsonb_array_elements(zone_hours) as hours,
        jsonb_populate_record(null::input.tariff_zone, hours || named) as z;
    insert into input.tariff_rate select r.*
    from jsonb_array_elements(given -> 'rates') as rates,
        jsonb_populate_record(null::input.tariff_rate, rates || named) as r;
    perform params.with_changes(params.defaults(), named);  -- refuses one that could not bill
    return notes;
end $$;

-- Saves a business tariff from the rates of an invoice, as typed: {tariff, operator, tariff_group,
-- network_fixed_pln_kw_month, network_variable_pln_mwh, subscription_pln_month}. It has the group's
-- usual hours, and is of the newest year that has national rates.
create function util.save_invoice_tariff(typed jsonb)
returns jsonb[]
language plpgsql as $$
declare
    name text := typed ->> 'tariff';
    operator text := trim(typed ->> 'operator');
    usual input.tariff := util.usual_tariff(trim(typed ->> 'tariff_group'));
    last_day date := (select max(valid_to) from input.national_rate);
    -- The parameters that replace these rates have the same names, units and ranges.
    given params.parameter_set := jsonb_populate_record(null::params.parameter_set, params.parse(
        jsonb_build_object(
            'network_fixed_pln_kw_month', typed -> 'network_fixed_pln_kw_month',
            'network_variable_pln_mwh', typed -> 'network_variable_pln_mwh',
            'subscription_pln_month', typed -> 'subscription_pln_month'
        )
    ));
begin
    if (name ~ '^[a-z0-9][a-z0-9_]{0,62}$' and name <> 'none') is not true then
        perform util.refuse(
            'bad_tariff_name',
            'The name of a tariff has small letters, digits and _, such as tauron_b23; got '
            '"{name}".', 'name', left(name, 80)
        );
    elsif (length(operator) between 1 and 300 and operator !~ '[\x01-\x1f\x7f]') is not true then
        perform util.refuse(
            'bad_operator', 'The operator must be a name on one line, of up to 300 characters.',
            'operator'
        );
    elsif (usual.tariff_group !~ '^G') is not true then
        perform util.refuse(
            'bad_tariff_group',
            'tariff_group must be one of {groups}; got "{typed}". Any other group needs a tariff '
            'file.',
            'tariff_group',
            (select string_agg(distinct tariff_group, ', ' order by tariff_group) from input.tariff where is_built_in and tariff_group !~ '^G'),
            left(typed ->> 'tariff_group', 80)
        );
    elsif given.network_fixed_pln_kw_month is null then
        perform util.refuse(
            'no_fixed_rate', 'The fixed network rate, network_fixed_pln_kw_month, is missing.',
            'network_fixed_pln_kw_month'
        );
    elsif cardinality(given.network_variable_pln_mwh) <> usual.zones then
        perform util.refuse(
            'rate_for_each_zone',
            'network_variable_pln_mwh needs one rate for each zone: {tariff} has {zones}, and got '
            '{count}.',
            'network_variable_pln_mwh', usual.tariff_group, usual.zones::text,
            cardinality(given.network_variable_pln_mwh)::text
        );
    elsif exists (select from unnest(given.network_variable_pln_mwh) as v where v > 0 and v < 3) then
        perform util.refuse(
            'rate_per_kwh',
            'network_variable_pln_mwh is in PLN/MWh, but a rate below 3 looks like PLN/kWh: '
            'multiply it by 1000.', 'network_variable_pln_mwh'
        );
    elsif given.network_fixed_pln_kw_month > 1000 then
        perform util.refuse(
            'rate_per_mw',
            'network_fixed_pln_kw_month is in PLN/kW, but {rate} looks like PLN/MW: divide it by '
            '1000.', 'network_fixed_pln_kw_month', given.network_fixed_pln_kw_month::text
        );
    end if;
    return util.save_tariff(jsonb_build_object(
        'tariff', name, 'operator', operator, 'tariff_group', usual.tariff_group,
        'rates', jsonb_build_array(jsonb_build_object(
            'valid_from', date_trunc('year', last_day)::date, 'valid_to', last_day,
            'source', 'Typed from an invoice',
            'network_fixed_pln_kw_month', given.network_fixed_pln_kw_month,
            'network_variable_pln_mwh', given.network_variable_pln_mwh,
            'subscription_pln_month', coalesce(given.subscription_pln_month, 0),
            'network_fixed_one_phase_pln_month', 0, 'network_fixed_three_phase_pln_month', 0,
            'transition_fee_pln_kw_month', 0
        ))
    ));
end $$;
