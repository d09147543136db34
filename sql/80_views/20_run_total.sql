-- One row is a run, with its main totals as columns.
create or replace view output.run_total as
select
    run.run_id,
    run.site,
    run.scenario,
    run.finished_at,
    run.run_id in (select latest.run_id from output.latest_run as latest) as is_latest,
    extract(epoch from run.end_utc - run.start_utc)::float8 / 86400 as days,
    (run.bill #>> '{without_battery,total_net_pln}')::float8 as net_bill_without_battery_pln,
    (run.bill #>> '{with_battery,total_net_pln}')::float8 as net_bill_pln,
    (run.economics ->> 'annual_savings_pln')::float8 as annual_savings_pln,
    (run.economics ->> 'npv_pln')::float8 as npv_pln,
    t.*
from output.run
cross join lateral jsonb_to_record(run.totals) as t (
    load_mwh double precision,
    load_without_battery_mwh double precision,
    generation_mwh double precision,
    import_mwh double precision,
    import_without_battery_mwh double precision,
    export_mwh double precision,
    export_without_battery_mwh double precision,
    curtailed_mwh double precision,
    curtailed_without_battery_mwh double precision,
    unserved_mwh double precision,
    unserved_without_battery_mwh double precision,
    peak_import_mw double precision,
    peak_import_without_battery_mw double precision,
    self_consumption_pct double precision,
    self_consumption_without_battery_pct double precision,
    self_sufficiency_pct double precision,
    self_sufficiency_without_battery_pct double precision,
    spot_cost_pln double precision,
    spot_cost_without_battery_pln double precision,
    spot_saving_pln double precision,
    cycles double precision
);

-- One row is a quantity of a scenario's newest run, without the battery and with it.
create or replace view output.latest_effect as
select
    t.site,
    t.scenario,
    q.position,
    f.heading as quantity,
    round(q.without_battery::numeric, digits) as without_battery,
    round(q.with_battery::numeric, digits) as with_battery,
    round(q.with_battery::numeric, digits) - round(q.without_battery::numeric, digits) as change
from output.run_total as t
cross join lateral (
    values
    (1, 'load_mwh', t.load_without_battery_mwh, t.load_mwh),
    (2, 'generation_mwh', t.generation_mwh, t.generation_mwh),
    (3, 'import_mwh', t.import_without_battery_mwh, t.import_mwh),
    (4, 'export_mwh', t.export_without_battery_mwh, t.export_mwh),
    (5, 'curtailed_mwh', t.curtailed_without_battery_mwh, t.curtailed_mwh),
    (6, 'unserved_mwh', t.unserved_without_battery_mwh, t.unserved_mwh),
    (7, 'peak_import_mw', t.peak_import_without_battery_mw, t.peak_import_mw),
    (8, 'self_consumption_pct', t.self_consumption_without_battery_pct, t.self_consumption_pct),
    (9, 'self_sufficiency_pct', t.self_sufficiency_without_battery_pct, t.self_sufficiency_pct),
    (10, 'spot_cost_pln', t.spot_cost_without_battery_pln, t.spot_cost_pln),
    (11, 'net_bill_pln', t.net_bill_without_battery_pln, t.net_bill_pln)
) as q (position, name, without_battery, with_battery)
inner join util.field as f on q.name = f.name
cross join lateral coalesce(
    case when q.name like '%mwh' then scale(util.shown(1, t.load_mwh)) end, f.decimals
) as digits
where t.is_latest and (q.without_battery <> 0 or q.with_battery <> 0);
