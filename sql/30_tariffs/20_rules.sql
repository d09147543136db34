-- util.rates refuses by itself, so that a save fails as a run would.
create function util.rule_tariff(p params.parameter_set)
returns setof text
language plpgsql stable as $$
begin
    if p.phases = 2 then
        return next 'phases must be 1 or 3; got 2.';
    elsif p.tariff <> 'none' then
        perform util.rates(p);
    end if;
end $$;

create function util.rule_contract(p params.parameter_set)
returns setof text
language sql stable
begin atomic
    select 'contract=zones needs zone_prices_pln_mwh, one price for each zone of the tariff.'
    where p.contract = 'zones' and cardinality(p.zone_prices_pln_mwh) = 0;
end;

-- The contract and the tariff are saved apart, so only a run can hold one against the other.
create function util.check_zone_prices(p params.parameter_set, r util.rates)
returns void
language plpgsql stable as $$
begin
    if p.contract = 'zones' and r.tariff = 'none' then
        perform util.refuse('contract=zones takes its hours from the tariff: set tariff as well.');
    elsif p.contract = 'zones' and cardinality(p.zone_prices_pln_mwh) <> r.zones then
        perform util.refuse(
            'zone_prices_pln_mwh needs one price for each zone: %s has %s, and got %s.',
            r.tariff, r.zones::text, cardinality(p.zone_prices_pln_mwh)::text
        );
    end if;
end $$;
