-- Stage 00 for work that needs a result: refuses where util.energy_base gives none.
create function util.required_base(site text, p params.parameter_set)
returns util.base_step[]
language plpgsql stable as $$
declare
    steps util.base_step[] := util.energy_base(site, p);
begin
    if steps is null then
        perform util.refuse(util.joined(
            util.message('no_load', 'Site "{site}" has no load yet.', jsonb_build_object('site', site)),
            (
                select util.message(
                    'sites_with_load', 'These sites have one: {sites}.',
                    jsonb_build_object('sites', array_agg(s.site order by s.site))
                )
                from input.site as s where input.has_load(s.site) having count(*) > 0
            )
        ), 'load');
    end if;
    return steps;
end $$;

-- Notes for the queue which transactions have ended before the inputs are read. A clock cannot tell
-- that, since a change is made some time before it commits.
create function util.start_reading()
returns void
language plpgsql as $$
begin
    if coalesce(current_setting('energia.read_from', true), '') = '' then
        perform set_config('energia.read_from', pg_current_snapshot()::text, true);
    end if;
end $$;

-- Runs of one scenario take turns, so that the newest run is also of the newest inputs.
create function util.lock_scenario(site text, scenario text)
returns void
language plpgsql as $$
begin
    perform pg_advisory_xact_lock(hashtext(site), hashtext(scenario));
    perform util.start_reading();
end $$;

-- Computes a scenario from its stage 00, checks the result and stores it. Returns the run's id.
-- `degraded` saves simulating the aged battery again, and `baseline` billing that of a rung.
create function util.store_run(
    site text, scenario text, steps util.base_step[], saved params.parameter_set,
    degraded util.battery_year[] default null, baseline util.baseline default null,
    started_at timestamptz default clock_timestamp()
)
returns bigint
language plpgsql set jit = off set work_mem = '128MB' as $$
declare
    p params.parameter_set := util.resolved(steps, saved);
    schedule output.schedule;
    result util.summary_step[];
    a record;
    outages util.outages[];
    run output.run;
begin
    steps := steps || '{}'::util.base_step[];  -- unpacked once, not at each use
    schedule := util.required_schedule(site, scenario, steps, p);
    result := util.replay(steps, p, schedule.flow_mwh, schedule.reasons);
    a := util.assess(
        site, steps, p, result, schedule.solver, degraded, schedule.degraded_shares,
        schedule.degraded_flow_mwh
    );
    outages := util.outages_of(result, p);

    insert into output.run (
        site, scenario, started_at, engine_version, parameters, input_fingerprint, inputs,
        step_minutes, start_utc, end_utc, totals, warnings, findings, rates, bill, economics,
        solver, backup, finished_at
    )
    values (
        site, scenario, started_at, (select engine_version from util.installation), to_jsonb(saved),
        util.fingerprint(steps, p), util.input_audit(site, saved, steps), steps[1].dt_h * 60,
        steps[1].ts_utc, steps[cardinality(steps)].ts_utc + steps[1].dt_h * interval '1 hour',
        a.totals, util.sentences(a.findings), to_jsonb(a.findings), to_jsonb(util.rates(p)),
        util.bill_totals(a.bill), a.economics, a.solver,
        util.backup_figures(steps, p, a.bill, outages, schedule.without_backup_flow_mwh),
        clock_timestamp()
    )
    returning * into run;
    insert into output.run_step select run.run_id, step.* from unnest(result) as step;
    perform util.store_money(run.run_id, p, a.days, a.bill, a.appraisal);
    perform util.store_investment(run, steps, p, a.bill, (a.appraisal).figures, baseline);
    insert into output.run_outage
    select run.run_id, o.* from unnest(outages) as o where o.month_number + o.local_hour is not null;

    perform output.prune_runs(site => site, scenario => scenario);
    return run.run_id;
end $$;

-- Computes a scenario, checks the result and stores it. Returns the run's id.
-- A strategy that needs the solver is refused unless its stored schedule is current.
create function output.run_scenario(site text default 'default', scenario text default 'default')
returns bigint
language plpgsql as $$
declare
    started_at timestamptz := clock_timestamp();
    saved params.parameter_set;
begin
    perform util.lock_scenario(site, scenario);
    saved := params.of_scenario(site, scenario);
    return util.store_run(
        site, scenario, util.required_base(site, saved), saved, null, null, started_at
    );
end $$;
