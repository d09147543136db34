-- Stage 01: each step's limits, its place in an arbitrage pair, and the strategy's requests.
-- These are wishes: no grid flow may be derived from them, as an empty battery delivers nothing.

create table util.broker_step (
    like util.limits_step,
    peak_limit_mwh double precision,
    charging_import_limit_mwh double precision,
    battery_export_limit_mwh double precision,
    oze_charge_request_mwh double precision,
    oze_charge_further_mwh double precision,
    oze_charge_until_soc_mwh double precision,
    oze_charge_when_soc_mwh double precision,
    oze_discharge_request_mwh double precision,
    oze_discharge_further_mwh double precision,
    oze_discharge_until_soc_mwh double precision,
    oze_discharge_when_soc_mwh double precision
);

-- The off-peak hours of a working day, where days have a capacity class. More import then earns a
-- cheaper class, so it would pay to sell at night only in order to buy back.
create function util.class_night_hours(p params.parameter_set)
returns integer[]
language sql stable
return array(
    select clock_hour
    from util.rates(p) as r
    cross join generate_series(0, 23) as clock_hour
    where
        util.has_capacity_classes(r, util.battery_contract_mw(p))
        and not util.is_capacity_hour(r, clock_hour)
);

-- Cuts the strategy's requests to the inverter and the grid, so that no strategy can break a limit.
create function util.broker_detail(steps util.base_step[], p params.parameter_set)
returns setof util.broker_step
language sql stable
begin atomic
    with allowed as (
        select
            r.*,
            case
                when not p.allow_grid_charging then 0
                else least(
                    r.import_limit_mwh, util.battery_contract_mw(p) * r.dt_h, r.peak_limit_mwh
                )
            end as charging_import_limit_mwh,
            case
                when not p.allow_battery_export then 0
                when p.allow_night_export and p.strategy <> 'mpc' then r.export_limit_mwh
                when r.is_working_day and date_part(
                    'hour', util.on_clock(p.capacity_clock, r.ts_utc, r.ts_local)
                )::integer = any((select util.class_night_hours(p))::integer[]) then 0
                else r.export_limit_mwh
            end as battery_export_limit_mwh
        from util.requests(steps, p) as r
    ),

    room as (
        select
            *,
            least(
                charge_limit_mwh,
                e_surplus_mwh + greatest(0, charging_import_limit_mwh - e_deficit_mwh)
            ) as most_charge,
            least(
                discharge_limit_mwh,
                e_deficit_mwh + greatest(0, battery_export_limit_mwh - e_surplus_mwh)
            ) as most_discharge
        from allowed
    )

    select
        ts_utc,
        ts_local,
        local_date,
        local_hour,
        step_no,
        is_working_day,
        is_filled,
        is_low,
        is_high,
        dt_h,
        e_load_mwh,
        e_aux_mwh,
        e_gen_mwh,
        e_surplus_mwh,
        e_deficit_mwh,
        price_tge_pln,
        import_price_pln_mwh,
        export_price_pln_mwh,
        spread_pln_mwh,
        threshold_pln_mwh,
        charge_limit_mwh,
        discharge_limit_mwh,
        import_limit_mwh,
        export_limit_mwh,
        retention,
        coalesce(peak_limit_mwh, 'infinity') as peak_limit_mwh,
        charging_import_limit_mwh,
        battery_export_limit_mwh,
        least(most_charge, greatest(0, (charge).firm_mwh)) as oze_charge_request_mwh,
        least(most_charge, greatest(0, (charge).further_mwh)) as oze_charge_further_mwh,
        (charge).until_soc_mwh as oze_charge_until_soc_mwh,
        (charge).when_soc_mwh as oze_charge_when_soc_mwh,
        least(
            most_discharge, greatest(0, (discharge).firm_mwh, e_deficit_mwh - import_limit_mwh)
        ) as oze_discharge_request_mwh,
        least(most_discharge, greatest(0, (discharge).further_mwh)) as oze_discharge_further_mwh,
        (discharge).until_soc_mwh as oze_discharge_until_soc_mwh,
        (discharge).when_soc_mwh as oze_discharge_when_soc_mwh
    from room;
end;

create or replace view output.energy_broker_detail as
select
    s.site,
    s.scenario,
    step.*
from params.scenario as s
cross join lateral util.live(null::util.broker_step, 'broker_detail', s.site, s.scenario) as step;
