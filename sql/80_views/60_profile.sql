-- One row is a local hour of a calendar month in a scenario's newest run, with its means.
create or replace view output.latest_hour_of_month as
select
    run.site,
    run.scenario,
    to_char(make_date(2000, h.month_number, 1), 'Mon') as month_text,
    h.*
from output.latest_run as run
cross join lateral (
    select
        date_part('month', ts_local)::integer as month_number,
        local_hour,
        avg((e_load_mwh - e_gen_mwh) / dt_h) as net_load_mw,
        avg(price_tge_pln) as price_pln_mwh
    from output.run_step as step
    where step.run_id = run.run_id
    group by 1, 2
) as h;

-- One row is a point of the duration curves of a scenario's newest run: the powers that are
-- reached or exceeded in a share of the time. The points are closer together near the peak.
create or replace view output.latest_duration as
with grid as (
    select array_agg(n / 1000.0::float8 order by n) as shares
    from generate_series(0, 1000) as n
    where n < 20 or n % 5 = 0
)

select
    run.site,
    run.scenario,
    point.share::numeric * 100 as time_pct,
    point.load_mw,
    point.import_without_battery_mw,
    point.import_mw
from output.latest_run as run
cross join grid
cross join lateral (
    select
        percentile_disc(grid.shares) within group (order by e_load_mwh / dt_h desc) as loads,
        percentile_disc(grid.shares)
        within group (order by grid_import_before_bess_mwh / dt_h desc) as imports_before,
        percentile_disc(grid.shares)
        within group (order by grid_import_after_bess_mwh / dt_h desc) as imports
    from output.run_step as step
    where step.run_id = run.run_id
) as curves
cross join lateral unnest(grid.shares, curves.loads, curves.imports_before, curves.imports)
    as point (share, load_mw, import_without_battery_mw, import_mw);

-- One row is a local month of a scenario's newest run. A day's spread is its highest price less
-- its lowest.
create or replace view output.latest_spread as
select
    run.site,
    run.scenario,
    to_char(m.month, 'Mon YY') as month_text,
    m.*
from output.latest_run as run
cross join lateral (  -- noqa: ST05
    select
        date_trunc('month', local_date::timestamp)::date as month,
        avg(price_pln_mwh) as mean_price_pln_mwh,
        avg(spread_pln_mwh) as mean_spread_pln_mwh
    from (
        select
            local_date,
            avg(price_tge_pln) as price_pln_mwh,
            max(price_tge_pln) - min(price_tge_pln) as spread_pln_mwh
        from output.run_step as step
        where step.run_id = run.run_id
        group by 1
    ) as days
    group by 1
) as m;
