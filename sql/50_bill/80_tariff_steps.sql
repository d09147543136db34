-- For a solver, what stage 00's two prices leave out. One row is a step.
--   The capacity fee of a capacity_period is factor × rate × its import in steps that are
--   is_capacity_peak; its other steps are the rest that carry this capacity_period. Both columns
--   are empty where the battery's case pays no fee by class. The excess-power fee is settled by
--   month and hour_utc, above util.battery_contract_mw(p). util.rates(p) has the rates.
create function util.tariff_steps(steps util.base_step[], p params.parameter_set)
returns table (
    step_no integer, hour_utc timestamptz, month date, zone integer, is_capacity_peak boolean,
    capacity_period date
)
language plpgsql stable rows 8760 set plan_cache_mode = force_custom_plan set jit = off as $$
declare
    period tstzrange := tstzrange((steps[1]).ts_utc, (steps[cardinality(steps)]).ts_utc, '[]');
    has_classes boolean :=
        util.has_capacity_classes(util.rates(p), util.battery_contract_mw(p)) is true;
begin
    return query
    select s.step_no, h.hour_utc, date_trunc('month', s.ts_local)::date, h.zone,
        has_classes and h.is_capacity_peak, case when has_classes then h.capacity_period end
    from unnest(steps) as s
    inner join util.tariff_hours(period, p) as h
        on h.hour_utc = date_bin('1 hour', s.ts_utc, timestamptz '1990-01-01Z')
    order by s.step_no;
end $$;
