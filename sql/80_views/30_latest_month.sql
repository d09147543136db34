-- One row is a local month of a scenario's newest run. The load is direct use, discharge to the
-- load, import to the load and unserved; generation is direct use, stored, exported and curtailed.
create or replace view output.latest_month as
select
    run.site,
    run.scenario,
    run.run_id,
    to_char(m.month, 'Mon YY') as month_text,
    m.*,
    m.load_mwh - m.direct_use_mwh - m.discharge_to_load_mwh - m.unserved_mwh as import_to_load_mwh,
    m.generation_mwh - m.direct_use_mwh - m.generation_stored_mwh - m.curtailed_mwh
        as generation_exported_mwh
from output.latest_run as run
cross join lateral (
    select
        date_trunc('month', ts_local)::date as month,
        sum(e_load_mwh) as load_mwh,
        sum(e_gen_mwh) as generation_mwh,
        sum(grid_import_after_bess_mwh) as import_mwh,
        sum(grid_export_after_bess_mwh) as export_mwh,
        sum(charge_mwh) as charge_mwh,
        sum(discharge_mwh) as discharge_mwh,
        sum(curtailed_mwh) as curtailed_mwh,
        sum(unserved_mwh) as unserved_mwh,
        sum(least(e_gen_mwh, e_load_mwh)) as direct_use_mwh,
        sum(least(discharge_mwh, greatest(0, e_load_mwh - e_gen_mwh))) as discharge_to_load_mwh,
        sum(charge_mwh - charge_from_grid_mwh) as generation_stored_mwh,
        max(grid_import_after_bess_mwh / dt_h) as peak_import_mw,
        max(grid_import_before_bess_mwh / dt_h) as peak_import_without_battery_mw,
        avg(price_tge_pln) as mean_price_pln_mwh,
        count(*) filter (where is_filled) as filled_steps
    from output.run_step as step
    where step.run_id = run.run_id
    group by 1
) as m;
