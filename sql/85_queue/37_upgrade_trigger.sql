-- Another version may compute other figures, so its runs are queued like any that are out of date.
create function util.queue_older_runs()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(site, scenario, 'its run was made by another version of energia')
    from output.latest_run where engine_version <> new.engine_version;
    return null;
end $$;

create trigger queue_older_runs after insert on util.installation
for each row execute function util.queue_older_runs();
