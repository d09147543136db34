-- {site, scenario, values: {name: value}}
create function params.submit_parameters(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    site text := util.form_text(fields, 'site');
begin
    return case
        when params.save(site, util.form_text(fields, 'scenario'), fields -> 'values') = 0
            then 'Nothing changed.'
        when input.has_load(site) then 'Saved. The scenario is queued to be computed.'
        else 'Saved. The scenario will be computed once the site has a load.'
    end;
end $$;

-- {site}
create function params.submit_site(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    site text := util.form_text(util.form_payload(payload), 'site');
begin
    perform params.create_site(site);
    return format('Created site "%s". Next, upload its load.', site);
end $$;

-- {site, source, target}
create function params.submit_scenario_copy(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    source text := util.form_text(fields, 'source');
    target text := util.form_text(fields, 'target');
begin
    perform params.copy_scenario(util.form_text(fields, 'site'), source, target);
    return format('Copied scenario "%s" to "%s".', source, target);
end $$;

-- {site, scenario}
create function params.submit_run(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    site text := util.form_text(fields, 'site');
    scenario text := util.form_text(fields, 'scenario');
begin
    perform util.require_load(site, scenario);
    perform output.enqueue('recalculate', site, scenario, reason => 'a run was asked for');
    return format('Scenario "%s" is queued to be computed.', scenario);
end $$;
