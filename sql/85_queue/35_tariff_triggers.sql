create function util.queue_tariff_users()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(site, scenario, format('the tariff %s changed', value))
    from params.value_by_scenario('tariff') where value in (select tariff from changed);
    return null;
end $$;

-- Net-billing reads the series rce without any parameter naming it.
create function util.queue_net_billing()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    if exists (select from changed where series = 'rce') then
        perform util.outdate(site, scenario, 'the prices "rce" changed')
        from params.value_by_scenario('export_contract') as contract
        inner join params.value_by_scenario('export_price_series') as series using (site, scenario)
        where contract.value = 'net_billing' and series.value is null;
    end if;
    return null;
end $$;

create trigger queue_net_billing_inserted after insert on input.ceny_godzinowe
referencing new table as changed execute function util.queue_net_billing();

create trigger queue_net_billing_updated after update on input.ceny_godzinowe
referencing new table as changed execute function util.queue_net_billing();

create trigger queue_net_billing_deleted after delete on input.ceny_godzinowe
referencing old table as changed execute function util.queue_net_billing();

call util.watch('input.tariff', 'util.queue_tariff_users');
call util.watch('input.tariff_rate', 'util.queue_tariff_users');
call util.watch('input.tariff_zone', 'util.queue_tariff_users');
call util.watch('input.national_rate', 'util.queue_all');
