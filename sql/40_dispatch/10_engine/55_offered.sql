-- The stages hand on steps and parameters alone, so a schedule reaches them through settings of
-- the transaction. Whoever offers one takes it back, with null, as soon as the stages have run.
create function util.offer_schedule(flow_mwh double precision[], reasons smallint[] default null)
returns void
language plpgsql set extra_float_digits = 3 as $$
begin
    perform set_config('energia.schedule', coalesce(flow_mwh::text, ''), true);
    perform set_config('energia.reasons', coalesce(reasons::text, ''), true);
end $$;

-- What drove each step, where the schedule says so: a place in {price, class, peak, surplus}.
create function util.offered_reasons()
returns smallint[]
language sql stable
return nullif(current_setting('energia.reasons', true), '')::smallint[];

create function util.offered_schedule(steps util.base_step[], p params.parameter_set)
returns double precision[]
language plpgsql stable as $$
declare
    flow_mwh double precision[] := nullif(current_setting('energia.schedule', true), '');
begin
    if flow_mwh is null and p.emax > 0 then
        perform util.refuse(
            'no_schedule',
            'The strategy {strategy} needs a schedule from the solver: use util.replay.',
            null, p.strategy
        );
    elsif cardinality(flow_mwh) <> cardinality(steps) then
        perform util.refuse(
            'schedule_length', 'The schedule has {count} values for {steps} steps.',
            null, cardinality(flow_mwh)::text, cardinality(steps)::text
        );
    end if;
    return flow_mwh;
end $$;
