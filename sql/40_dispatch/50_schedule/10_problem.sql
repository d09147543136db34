-- All that the planner reads, with an array element for each step. The limits are stage 01's own,
-- so that a schedule asks for nothing that the replay would cut. `p` is from util.resolved.
create function util.dispatch_problem(steps util.base_step[], p params.parameter_set)
returns table (
    terms jsonb, load_mwh double precision[], generation_mwh double precision[],
    import_price_pln_mwh double precision[], export_price_pln_mwh double precision[],
    import_limit_mwh double precision[], export_limit_mwh double precision[],
    charging_import_limit_mwh double precision[], battery_export_limit_mwh double precision[],
    retention double precision[], day integer[], local_hour integer[], is_working_day boolean[],
    month integer[], hour integer[], is_capacity_peak boolean[], capacity_period integer[]
)
language plpgsql stable
set plan_cache_mode = force_custom_plan set jit = off set work_mem = '128MB' as $$
declare
    r util.rates := util.rates(p);
    dt_h double precision := (steps[1]).dt_h;
    end_utc timestamptz := (steps[cardinality(steps)]).ts_utc + dt_h * interval '1 hour';
    epoch date := '1990-01-01';  -- a Monday
begin
    perform util.require_prices(steps, p);
    terms := jsonb_build_object(
        'strategy', p.strategy,
        'forecast', p.forecast,
        'time_limit_s', p.solver_time_limit_s,
        'dt_h', dt_h,
        'years', util.years((steps[1]).ts_utc, end_utc),
        'month_shares', array(
            select m.share from util.period_months((steps[1]).ts_utc, end_utc) as m
            where m.has_part_months order by m.month
        ),
        'battery', jsonb_build_object(
            'capacity_mwh', p.emax,
            'charge_mw', p.c_rate_ch * p.emax,
            'discharge_mw', p.c_rate_dis * p.emax,
            'eta_ch', util.eta_ch(p),
            'eta_dis', util.eta_dis(p),
            'soc_min', p.soc_min,
            'soc_max', p.soc_max,
            'soc_initial', coalesce(p.soc_initial, p.soc_min),
            'aux_mw', case when p.emax > 0 then p.aux_mw else 0 end,
            'charges_from_grid', p.allow_grid_charging,
            'reserve_mw', p.reserve_mw,
            'reserve_hours', p.reserve_hours,
            'backup_fraction', p.backup_reserve_fraction,
            'self_discharge_per_h', util.self_discharge_per_h(p)
        ),
        'fees', jsonb_build_object(
            'vat_factor', util.vat_factor(p, r),
            'export_vat_factor', util.export_worth(p, r),
            'nets_hourly', p.export_contract = 'net_billing',
            'wear_pln_mwh', p.wear_cost_pln_mwh,
            'unserved_pln_mwh', p.unserved_cost_pln_mwh,
            'contracted_mw', util.battery_contract_mw(p),
            'excess_pln_mw', case
                when r.has_excess_power_fee then 1000 * r.network_fixed_pln_kw_month else 0
            end,
            'capacity_pln_mwh', r.capacity_fee_pln_mwh,
            'class_limits', coalesce(r.capacity_class_limits, '{}'),
            'class_factors', coalesce(r.capacity_class_factors, '{1}')
        )
    );

    p.strategy := 'greedy';
    p.procent_arbitrazu := 0;
    select
        array_agg(b.e_load_mwh), array_agg(b.e_gen_mwh),
        array_agg(b.import_price_pln_mwh), array_agg(b.export_price_pln_mwh),
        array_agg(b.import_limit_mwh), array_agg(b.export_limit_mwh),
        array_agg(b.charging_import_limit_mwh), array_agg(b.battery_export_limit_mwh),
        array_agg(b.retention), array_agg(b.local_date - epoch), array_agg(b.local_hour),
        array_agg(b.is_working_day),
        array_agg(date_trunc('month', b.ts_local)::date - epoch),
        array_agg(floor(date_part('epoch', b.ts_utc) / 3600)::integer)
    into
        load_mwh, generation_mwh, import_price_pln_mwh, export_price_pln_mwh, import_limit_mwh,
        export_limit_mwh, charging_import_limit_mwh, battery_export_limit_mwh, retention, day,
        local_hour, is_working_day, month, hour
    from (select * from util.broker_detail(steps, p) order by step_no) as b;

    if p.tariff = 'none' then
        is_capacity_peak := array_fill(false, array[cardinality(steps)]);
        capacity_period := array_fill(-1, array[cardinality(steps)]);
    else
        select array_agg(t.is_capacity_peak order by t.step_no),
            array_agg(coalesce(t.capacity_period - epoch, -1) order by t.step_no)
        into is_capacity_peak, capacity_period
        from util.tariff_steps(steps, p) as t;
    end if;
    return next;
end $$;
