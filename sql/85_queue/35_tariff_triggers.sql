create function util.queue_tariff_users()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(site, scenario, format('the tariff %s changed', value))
    from params.value_by_scenario('tariff') where value in (select tariff from changed);
    return null;
end $$;

call util.watch('input.tariff', 'util.queue_tariff_users');
call util.watch('input.tariff_rate', 'util.queue_tariff_users');
call util.watch('input.tariff_zone', 'util.queue_tariff_users');
call util.watch('input.national_rate', 'util.queue_all');
