-- An import may commit long after it has written. A scenario that was made, or pointed at its
-- prices, in between was not queued by it and may have been computed from the old data.
create function util.queue_late_scenarios()
returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    perform util.outdate(s.site, s.scenario, format('%s was imported', new.source))
    from params.scenario as s
    cross join lateral (
        select bool_or(q.requested_in = pg_current_xact_id()) as is_queued,
            bool_or(coalesce(q.finished_at, 'infinity') > new.imported_at) as was_active
        from output.recalc_queue as q
        where q.site = s.site and q.scenario = s.scenario and q.kind = 'recalculate'
    ) as jobs
    where jobs.is_queued is not true and (
        s.site = new.site or new.site is null and jobs.was_active and (s.site, s.scenario) in (
            select site, scenario from util.price_user where series = any(new.series)
        )
    );
    return null;
end $$;

create constraint trigger queue_late_scenarios after insert on input.import
deferrable initially deferred for each row execute function util.queue_late_scenarios();
