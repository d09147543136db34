-- util.rates refuses by itself, so that a save fails as a run would.
create function util.rule_tariff(p params.parameter_set)
returns void
language plpgsql stable as $$
begin
    if p.phases = 2 then
        perform util.refuse('two_phases', 'phases must be 1 or 3; got 2.', 'phases');
    elsif p.tariff <> 'none' then
        perform util.rates(p);
    end if;
end $$;

create function util.rule_contract(p params.parameter_set)
returns void
language sql stable
begin atomic
    select util.refuse(
        'no_zone_prices',
        'contract=zones needs zone_prices_pln_mwh, one price for each zone of the tariff.',
        'zone_prices_pln_mwh'
    )
    where p.contract = 'zones' and cardinality(p.zone_prices_pln_mwh) = 0;
end;

-- The contract and the tariff are saved apart, so only a run can hold one against the other.
create function util.check_zone_prices(p params.parameter_set, r util.rates)
returns void
language plpgsql stable as $$
begin
    if p.contract = 'zones' and r.tariff = 'none' then
        perform util.refuse(
            'zones_need_tariff',
            'contract=zones takes its hours from the tariff: set tariff as well.', 'tariff'
        );
    elsif p.contract = 'zones' and cardinality(p.zone_prices_pln_mwh) <> r.zones then
        perform util.refuse(
            'price_for_each_zone',
            'zone_prices_pln_mwh needs one price for each zone: {tariff} has {zones}, and got '
            '{count}.',
            'zone_prices_pln_mwh', r.tariff, r.zones::text,
            cardinality(p.zone_prices_pln_mwh)::text
        );
    end if;
end $$;
