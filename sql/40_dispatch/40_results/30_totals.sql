-- A share in per cent, or null where it has no base.
create function util.pct(part double precision, whole double precision)
returns double precision
language sql immutable
return 100 * part / nullif(whole, 0);

-- The period's totals, with the battery and without. Cycles are discharge over usable capacity.
create function util.totals(result util.summary_step[], p params.parameter_set)
returns jsonb
language sql stable set jit = off set work_mem = '128MB'
begin atomic
    with sums as (
        select
            count(*) as steps,
            sum(dt_h) as hours,
            sum(e_load_mwh) as load_mwh,
            sum(e_aux_mwh) as aux_mwh,
            sum(e_load_mwh - e_aux_mwh) as load_without_battery_mwh,
            sum(e_gen_mwh) as generation_mwh,
            sum(least(e_gen_mwh, e_load_mwh)) as direct_use_mwh,
            sum(grid_import_after_bess_mwh) as import_mwh,
            sum(grid_export_after_bess_mwh) as export_mwh,
            sum(charge_mwh) as charge_mwh,
            sum(discharge_mwh) as discharge_mwh,
            sum(curtailed_mwh) as curtailed_mwh,
            sum(unserved_mwh) as unserved_mwh,
            sum(loss_conversion_mwh + loss_idle_mwh) as losses_mwh,
            sum(charge_from_grid_mwh) as charge_from_grid_mwh,
            sum(least(discharge_mwh, greatest(0, e_load_mwh - e_gen_mwh))) as discharge_to_load_mwh,
            sum(discharge_arbi_mwh) as discharge_arbi_mwh,
            sum(least(discharge_peak_mwh, discharge_mwh - discharge_arbi_mwh))
                as discharge_peak_mwh,
            max(grid_import_after_bess_mwh / dt_h) as peak_import_mw,
            sum((grid_import_after_bess_mwh - grid_export_after_bess_mwh) * price_tge_pln)
                as spot_cost_pln,
            sum(least(e_gen_mwh, e_load_mwh - e_aux_mwh)) as direct_use_without_battery_mwh,
            sum(grid_import_before_bess_mwh) as import_without_battery_mwh,
            sum(grid_export_before_bess_mwh) as export_without_battery_mwh,
            sum(curtailed_before_bess_mwh) as curtailed_without_battery_mwh,
            sum(unserved_before_bess_mwh) as unserved_without_battery_mwh,
            max(grid_import_before_bess_mwh / dt_h) as peak_import_without_battery_mw,
            sum((grid_import_before_bess_mwh - grid_export_before_bess_mwh) * price_tge_pln)
                as spot_cost_without_battery_pln
        from unnest(result)
    ),

    -- What leaves the battery is taken to have the same origin as what went in.
    bases as (
        select
            *,
            discharge_mwh - discharge_arbi_mwh - discharge_peak_mwh as discharge_oze_mwh,
            p.emax * (p.soc_max - p.soc_min) as usable_capacity_mwh,
            util.pct(charge_mwh - charge_from_grid_mwh, charge_mwh) as charge_from_generation_pct
        from sums
    ),

    totals as (
        select
            *,
            spot_cost_without_battery_pln - spot_cost_pln as spot_saving_pln,
            coalesce(discharge_mwh / nullif(usable_capacity_mwh, 0), 0) as cycles,
            coalesce(discharge_oze_mwh / nullif(usable_capacity_mwh, 0), 0) as cycles_oze,
            coalesce(discharge_arbi_mwh / nullif(usable_capacity_mwh, 0), 0) as cycles_arbi,
            coalesce(discharge_peak_mwh / nullif(usable_capacity_mwh, 0), 0) as cycles_peak,
            util.pct(
                direct_use_mwh + (charge_mwh - charge_from_grid_mwh)
                * coalesce(discharge_to_load_mwh / nullif(discharge_mwh, 0), 0),
                generation_mwh
            ) as self_consumption_pct,
            util.pct(direct_use_without_battery_mwh, generation_mwh)
                as self_consumption_without_battery_pct,
            util.pct(
                direct_use_mwh
                + discharge_to_load_mwh * coalesce(charge_from_generation_pct, 0) / 100,
                load_mwh
            ) as self_sufficiency_pct,
            util.pct(direct_use_without_battery_mwh, load_without_battery_mwh)
                as self_sufficiency_without_battery_pct
        from bases
    )

    select to_jsonb(totals) from totals;
end;

-- A peak event is a run of steps whose import is above the peak limit; null without a limit.
create function util.peak_events(result util.summary_step[], p params.parameter_set)
returns jsonb
language sql stable set jit = off set work_mem = '128MB'
begin atomic
    with marked as (
        select
            ts_utc,
            grid_import_after_bess_mwh > util.peak_limit_mw(p) * dt_h + 1e-9 as is_above,
            grid_import_before_bess_mwh > util.peak_limit_mw(p) * dt_h + 1e-9 as was_above
        from unnest(result)
        where util.peak_limit_mw(p) is not null
    ),

    starts as (
        select
            is_above and not lag(is_above, 1, false) over by_time as is_start,
            was_above and not lag(was_above, 1, false) over by_time as was_start
        from marked
        window by_time as (order by ts_utc)
    )

    select jsonb_build_object(
        'peak_limit_mw', util.peak_limit_mw(p),
        'peak_events', sum(is_start::integer),
        'peak_events_without_battery', sum(was_start::integer)
    )
    from starts;
end;
