-- Names are free text, but must fit in a URL's path and on one line.
create function params.check_name()
returns trigger
language plpgsql as $$
declare
    name text := coalesce(to_jsonb(new) ->> tg_table_name, '');
    -- Written out, since what a class such as \s holds depends on the database's locale.
    space text := '[ \u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]';
begin
    if length(name) not between 1 and 63
        or name ~ format('[\u0001-\u001f\u007f-\u009f\u2028\u2029/]|^%1$s|%1$s$|^\.+$', space) then
        perform util.refuse(
            'bad_name',
            'A {kind}''s name has 1 to 63 characters, no slash and no space at either end; got '
            '"{name}".', tg_table_name::text, tg_table_name, left(name, 80)
        );
    end if;
    return new;
end $$;

create trigger check_name before insert or update on input.site
for each row execute function params.check_name();

create trigger check_name before insert or update on params.scenario
for each row execute function params.check_name();

-- A site starts with the scenario 'default'.
create function params.create_site(site text)
returns void
language plpgsql as $$
begin
    insert into input.site (site) values (create_site.site) on conflict do nothing;
    if not found then
        perform util.refuse('site_exists', 'Site "{site}" already exists.', 'site', site);
    end if;
    insert into params.scenario (site, scenario) values (create_site.site, 'default');
end $$;

create function params.copy_scenario(site text, source text, target text)
returns void
language plpgsql as $$
declare
    p params.parameter_set := params.of_scenario(site, source);
begin
    insert into params.scenario (site, scenario) values (copy_scenario.site, target)
    on conflict do nothing;
    if not found then
        perform util.refuse(
            'scenario_exists', 'Site "{site}" already has a scenario "{target}".',
            'target', site, target
        );
    end if;
    perform params.save(site, target, params.changed_from_defaults(to_jsonb(p)));
    insert into params.given select g.site, target, g.name from params.given as g
    where g.site = copy_scenario.site and g.scenario = source;
    insert into output.rung_baseline
    select b.site, target, b.tariff, b.contracted_power_mw from output.rung_baseline as b
    where b.site = copy_scenario.site and b.scenario = source;
end $$;

-- Creates what is missing, a scenario as a copy of its site's default. True if anything was.
create function params.ensure_scenario(site text, scenario text)
returns boolean
language plpgsql as $$
begin
    if exists (
        select from params.scenario as s
        where s.site = ensure_scenario.site and s.scenario = ensure_scenario.scenario
    ) then
        return false;
    end if;
    insert into input.site (site) values (ensure_scenario.site) on conflict do nothing;
    insert into params.scenario (site, scenario) values (ensure_scenario.site, 'default')
    on conflict do nothing;
    insert into params.scenario (site, scenario)
    values (ensure_scenario.site, ensure_scenario.scenario) on conflict do nothing;
    if found then
        perform params.save(site, scenario, to_jsonb(params.of_scenario(site, 'default')));
        insert into params.given select g.site, ensure_scenario.scenario, g.name from params.given as g
        where g.site = ensure_scenario.site and g.scenario = 'default';
        insert into util.fitted_parameter
        select f.site, ensure_scenario.scenario, f.name, f.value, f.value_before
        from util.fitted_parameter as f where f.site = ensure_scenario.site and f.scenario = 'default';
    end if;
    return true;
end $$;

-- Takes the scenario's parameters and runs with it.
create function params.delete_scenario(site text, scenario text)
returns void
language plpgsql as $$
begin
    perform params.require_scenario(site, scenario);
    if scenario = 'default' then
        perform util.refuse(
            'default_scenario_stays', 'The scenario "default" stays as long as its site does.',
            'scenario'
        );
    end if;
    delete from params.scenario as s
    where s.site = delete_scenario.site and s.scenario = delete_scenario.scenario;
end $$;

-- Takes the site's profiles, scenarios and runs with it.
create function params.delete_site(site text)
returns void
language plpgsql as $$
begin
    perform params.require_scenario(site, 'default');
    if site = 'default' then
        perform util.refuse(
            'default_site_stays', 'The site "default" is the scratch pad and cannot be deleted.',
            'site'
        );
    end if;
    delete from input.site as s where s.site = delete_site.site;
end $$;

create function input.clear_profiles()
returns trigger
language plpgsql as $$
begin
    delete from input.konsumpcja where site = old.site;
    delete from input.produkcja where site = old.site;
    delete from input.new_pv_profile where site = old.site;
    return null;
end $$;

create trigger clear_profiles after delete on input.site
for each row execute function input.clear_profiles();
