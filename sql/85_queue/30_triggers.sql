-- Whatever changes a scenario's inputs queues it, by whichever route the change came.

-- Runs a trigger function after each statement that writes to a table. The function finds the
-- rows in "changed"; an update calls it for the old rows and for the new, and a truncate for none.
create procedure util.watch(watched regclass, trigger_function regproc)
language plpgsql as $$
begin
    execute format($triggers$
        create trigger queue_inserted after insert on %1$s
            referencing new table as changed execute function %2$s();
        create trigger queue_updated_from after update on %1$s
            referencing old table as changed execute function %2$s();
        create trigger queue_updated_to after update on %1$s
            referencing new table as changed execute function %2$s();
        create trigger queue_deleted after delete on %1$s
            referencing old table as changed execute function %2$s();
        create trigger queue_truncated after truncate on %1$s
            execute function util.queue_all()
    $triggers$, watched, trigger_function);
end $$;

-- The trigger functions have their owner's rights, so a writer needs none on the queue.
create function util.queue_all()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(site, scenario, format('%s.%s changed', tg_table_schema, tg_table_name))
    from params.scenario;
    return null;
end $$;

create function util.queue_scenario()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(new.site, new.scenario, tg_argv[0]);
    return null;
end $$;

create function util.queue_sites()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(site, scenario, case tg_table_name
        when 'konsumpcja' then 'the load changed'
        when 'produkcja' then 'the generation changed'
        when 'new_pv_profile' then 'a profile of new PV changed'
        else 'the site changed'
    end)
    from params.scenario where site in (select site from changed);
    return null;
end $$;

-- One parameter of every scenario, far quicker than params.of_scenario for each.
create function params.value_by_scenario(name text)
returns table (site text, scenario text, value text)
language plpgsql stable as $$
declare
    entry params.parameter := (
        select p from params.parameter as p where p.name = value_by_scenario.name
    );
begin
    return query execute format(
        'select s.site, s.scenario, (coalesce((
            select to_jsonb(f) -> $1 from params.%I as f
            where f.site = s.site and f.scenario = s.scenario
            order by saved_at desc, id desc limit 1
        ), $2)) #>> ''{}'' from params.scenario as s', entry.form
    ) using name, entry.default_value;
end $$;

-- One row is a price series that a scenario may read.
create or replace view util.price_user as
select
    own.site,
    own.scenario,
    unnest(array[
        own.value,
        coalesce(sold.value, case when contract.value = 'net_billing' then 'rce' end)
    ]) as series
from params.value_by_scenario('price_series') as own
inner join params.value_by_scenario('export_price_series') as sold
    on own.site = sold.site and own.scenario = sold.scenario
inner join params.value_by_scenario('export_contract') as contract
    on own.site = contract.site and own.scenario = contract.scenario
union all
select
    held.site,
    held.scenario,
    product.value || unnest(array['_up', '_down']) as series
from params.value_by_scenario('reserve_mw') as held
inner join params.value_by_scenario('reserve_product') as product
    on held.site = product.site and held.scenario = product.scenario
inner join params.value_by_scenario('reserve_price_pln_mw_h') as price
    on held.site = price.site and held.scenario = price.scenario
where held.value::double precision > 0 and price.value is null;

-- A day's new prices leave alone a current run of another period, unless they are near enough to
-- fill a gap at its edge.
create function util.queue_price_users()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(used.site, used.scenario, format('the prices "%s" changed', used.series))
    from (
        select series, min(ts_utc) as first_utc, max(ts_utc) as last_utc
        from changed group by series
    ) as change
    inner join util.price_user as used on used.series = change.series
    where not exists (
        select from output.scenario_status as s
        inner join output.run on run.run_id = s.run_id
        cross join lateral (
            select (24 + (run.parameters ->> 'max_gap_h')::float8) * interval '1 hour' as reach
        ) as gap
        where s.site = used.site and s.scenario = used.scenario and s.status = 'current'
            and (change.first_utc > run.end_utc + reach or change.last_utc < run.start_utc - reach)
    );
    return null;
end $$;

create trigger queue_scenario after insert on params.scenario
for each row execute function util.queue_scenario('the scenario is new');

do $$
declare
    form text;
begin
    for form in select f.form from params.form as f loop
        execute format($trigger$
            create trigger queue_scenario after insert on params.%I
                for each row execute function util.queue_scenario('parameters changed')
        $trigger$, form);
    end loop;
end $$;

call util.watch('input.site', 'util.queue_sites');
call util.watch('input.konsumpcja', 'util.queue_sites');
call util.watch('input.produkcja', 'util.queue_sites');
call util.watch('input.new_pv_profile', 'util.queue_sites');
call util.watch('input.ceny_godzinowe', 'util.queue_price_users');
call util.watch('input.calendar_day', 'util.queue_all');
