-- The newest run within a period, at a grain that can be drawn: one row is a step for up to
-- 15 days, and a local day beyond that. Powers and prices are means unless they are named peak.
-- The setting also keeps it from being inlined, which would work out `period` for each step.
create function output.dispatch_within(site text, scenario text, period tstzrange)
returns table (
    ts_utc timestamptz,
    load_mw double precision,
    generation_mw double precision,
    charge_mw double precision,
    discharge_mw double precision,
    peak_import_mw double precision,
    peak_import_without_battery_mw double precision,
    peak_export_mw double precision,
    soc_oze_mwh double precision,
    soc_arbi_mwh double precision,
    price_pln_mwh double precision,
    low_price_pln_mwh double precision,
    high_price_pln_mwh double precision
)
language sql stable set work_mem = '32MB'
begin atomic
    select drawn.*
    from output.latest_run as run
    cross join lateral (
        values (greatest(run.start_utc, lower(period)), least(run.end_utc, upper(period)))
    ) as shown (start_utc, end_utc)
    cross join lateral (
        select
            min(s.ts_utc) as ts_utc,
            sum(s.e_load_mwh) / sum(s.dt_h) as load_mw,
            sum(s.e_gen_mwh) / sum(s.dt_h) as generation_mw,
            sum(s.charge_mwh) / sum(s.dt_h) as charge_mw,
            sum(s.discharge_mwh) / sum(s.dt_h) as discharge_mw,
            max(s.grid_import_after_bess_mwh) / min(s.dt_h) as peak_import_mw,
            max(s.grid_import_before_bess_mwh) / min(s.dt_h) as peak_import_without_battery_mw,
            max(s.grid_export_after_bess_mwh) / min(s.dt_h) as peak_export_mw,
            sum(s.soc_oze_mwh) / count(*) as soc_oze_mwh,
            sum(s.soc_arbi_mwh) / count(*) as soc_arbi_mwh,
            sum(s.price_tge_pln) / count(*) as price_pln_mwh,
            avg(s.price_tge_pln) filter (where s.is_low) as low_price_pln_mwh,
            avg(s.price_tge_pln) filter (where s.is_high) as high_price_pln_mwh
        from output.run_step as s
        where
            s.run_id = run.run_id
            and s.ts_utc >= shown.start_utc and s.ts_utc < shown.end_utc
        group by
            s.local_date,
            case when (select shown.end_utc - shown.start_utc <= '15 days') then s.ts_utc end
    ) as drawn
    where
        run.site = dispatch_within.site and run.scenario = dispatch_within.scenario
        and not isempty(period);
end;

-- The newest run's median week, Monday to Sunday, by discharge and then by generation.
-- Weeks that the period cuts short count only where it has no longer one.
create function output.typical_week(site text, scenario text)
returns tstzrange
language sql stable set work_mem = '32MB'
begin atomic
    with weeks as (
        select
            tstzrange(min(s.ts_utc), max(s.ts_utc) + min(s.dt_h) * interval '1 hour') as span,
            rank() over (order by round(sum(s.dt_h) / 24) desc) as length_rank,
            sum(s.discharge_mwh) as discharge_mwh,
            sum(s.e_gen_mwh) as generation_mwh
        from output.latest_step as s
        where s.site = typical_week.site and s.scenario = typical_week.scenario
        group by date_trunc('week', s.ts_local)
    )

    select (array_agg(span order by discharge_mwh, generation_mwh, span))[count(*) / 2 + 1]
    from weeks
    where length_rank = 1;
end;

-- A step's reason in words. A code that is not listed stands for itself.
create function util.reason_text(reason text)
returns text
language sql immutable
return case reason
    when 'top_up' then 'Full: makes up self-discharge'
    when 'store_surplus' then 'Stores the surplus'
    when 'buy' then 'Charges from the grid'
    when 'cover_deficit' then 'Covers the deficit'
    when 'sell' then 'Discharges at a high price'
    when 'shave_peak' then 'Shaves a peak'
    when 'power_limit' then 'Runs at full power'
    when 'pcc_limit' then 'Held back by a grid limit'
    when 'full' then 'Stands still: full'
    when 'empty' then 'Stands still: empty'
    when 'spread_too_small' then 'Stands still: spread too small'
    when 'reserve_held' then 'Stands still: holds a reserve'
    when 'idle' then 'Stands still: nothing to do'
    when 'price' then 'Follows the prices'
    when 'class' then 'Works for a cheaper capacity class'
    when 'peak' then 'Shaves a peak, or keeps a reserve for one'
    when 'surplus' then 'Stores the surplus'
    when 'no_battery' then 'No battery'
    else reason
end;
