-- {site, scenario}
create function params.submit_compare(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    site text := util.form_text(fields, 'site');
    scenario text := util.form_text(fields, 'scenario');
begin
    perform output.enqueue('compare', site, scenario, reason => 'a comparison was asked for');
    if not input.has_load(site) then
        perform util.refuse('Site "%s" has no load yet: upload one first.', site);
    end if;
    return 'The comparison is queued. Refresh the page in a minute or two.';
end $$;
