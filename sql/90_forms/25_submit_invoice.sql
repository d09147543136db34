-- {tariff, operator, tariff_group, network_fixed_pln_kw_month, zone_1 … zone_4,
-- subscription_pln_month}, and {site, scenario} if a scenario is to use the tariff. Each zone has a
-- field of its own, so that its rate can be typed with a decimal comma.
create function params.submit_invoice(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    name text := lower(trim(util.form_text(fields, 'tariff')));
    last_zone integer := (
        select max(n) from generate_series(1, 4) as n where trim(fields ->> ('zone_' || n)) <> ''
    );
    rates double precision[] := '{}';
    notes jsonb[];
    said text := format('Saved the tariff %s.', name);
begin
    for zone in 1..coalesce(last_zone, 1) loop
        rates[zone] := params.parse_number(trim(util.form_text(fields, 'zone_' || zone)));
        if rates[zone] is null then
            perform util.refuse(
                'not_a_number', 'The field {name} must be a number; got "{typed}".',
                'zone_' || zone, 'zone_' || zone, left(fields ->> ('zone_' || zone), 80)
            );
        end if;
    end loop;
    notes := util.save_invoice_tariff(
        fields || jsonb_build_object('tariff', name, 'network_variable_pln_mwh', rates)
    );
    if fields ->> 'site' <> '' then
        perform params.save(
            fields ->> 'site', util.form_text(fields, 'scenario'), jsonb_build_object('tariff', name)
        );
        said := format('Saved the tariff %s, which scenario "%s" now uses.', name, fields ->> 'scenario');
    end if;
    return array_to_string(said || util.sentences(notes), ' ');
end $$;
