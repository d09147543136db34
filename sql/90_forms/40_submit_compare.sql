-- {site, scenario}
create function params.submit_compare(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    site text := util.form_text(fields, 'site');
    scenario text := util.form_text(fields, 'scenario');
begin
    perform util.require_load(site, scenario);
    perform output.enqueue('compare', site, scenario, reason => 'a comparison was asked for');
    return 'The comparison is queued. Refresh the page in a minute or two.';
end $$;
