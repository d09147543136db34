-- Stage 03: the ARBI track, on what the OZE track left of the surplus, deficit and inverter.

create table util.arbi_step (
    like util.oze_step,
    arbi_charge_limit_mwh double precision,
    arbi_discharge_limit_mwh double precision,
    arbi_buy_mwh double precision,
    arbi_sell_mwh double precision,
    arbi_charge_request_mwh double precision,
    arbi_discharge_request_mwh double precision,
    soc_arbi_mwh double precision,
    kept_arbi_mwh double precision,
    charge_arbi_mwh double precision,
    discharge_arbi_mwh double precision,
    is_buy boolean,
    is_sell boolean,
    grid_export_used_by_surplus_mwh double precision,
    e_arbi_ch_from_grid_cap_net_mwh double precision
);

create function util.soc_arbi(steps util.base_step[], p params.parameter_set)
returns setof util.arbi_step
language sql stable
begin atomic
    -- The tracks share one inverter, so ARBI stands still rather than oppose the strategy.
    with power_left as (
        select
            o.*,
            case
                when o.discharge_oze_mwh > 0 then 0 else o.charge_limit_mwh - o.charge_oze_mwh
            end as charge_left_mwh,
            case
                when o.charge_oze_mwh > 0 then 0 else o.discharge_limit_mwh - o.discharge_oze_mwh
            end as discharge_left_mwh
        from util.soc_oze(steps, p) as o
    ),

    -- What ARBI would trade in this step, if its state of charge or the spread lets it.
    trades as (
        select
            *,
            case
                when not is_low then 0
                else least(
                    charge_left_mwh,
                    e_surplus_left_mwh + greatest(0, charging_import_limit_mwh - e_deficit_left_mwh)
                )
            end as buy_mwh,
            case
                when not is_high then 0
                else least(
                    discharge_left_mwh,
                    greatest(0, battery_export_limit_mwh - e_surplus_left_mwh)
                    + case when p.arbi_dis_to_load then e_deficit_left_mwh else 0 end
                )
            end as sell_mwh
        from power_left
    ),

    -- Whatever the price, it takes what would be curtailed and gives what would go unserved.
    requested as (
        select
            *,
            greatest(
                least(charge_left_mwh, e_surplus_left_mwh - export_limit_mwh),
                case when spread_pln_mwh >= threshold_pln_mwh then buy_mwh else 0 end
            ) as charge_request_mwh,
            greatest(
                least(discharge_left_mwh, e_deficit_left_mwh - import_limit_mwh),
                case when spread_pln_mwh >= threshold_pln_mwh then sell_mwh else 0 end
            ) as discharge_request_mwh
        from trades
    ),

    moved as (
        select
            *,
            (case when util.arbi_size_mwh(p) > 0 then util.track(  -- noqa: AL03
                retention, util.arbi_size_mwh(p) * util.topped_up_share(p),
                util.arbi_size_mwh(p) * util.initial_share(p),
                util.arbi_size_mwh(p) * util.floor_share(p),
                util.arbi_size_mwh(p) * util.top_share(p),
                util.eta_ch(p), util.eta_dis(p),
                charge_request_mwh, buy_mwh,
                null, util.arbi_size_mwh(p) * p.soc_low_threshold / 100,
                discharge_request_mwh, sell_mwh,
                null, util.arbi_size_mwh(p) * p.soc_high_threshold / 100
            ) over (order by step_no rows unbounded preceding) else util.no_track() end).*
        from requested
        order by step_no  -- tells the planner that the rows are in order already
    )

    select
        *,
        is_low and (
            spread_pln_mwh >= threshold_pln_mwh
            or kept_mwh <= util.arbi_size_mwh(p) * p.soc_low_threshold / 100 + 1e-12
        ) as is_buy,
        is_high and (
            spread_pln_mwh >= threshold_pln_mwh
            or kept_mwh >= util.arbi_size_mwh(p) * p.soc_high_threshold / 100 - 1e-12
        ) as is_sell,
        least(e_surplus_left_mwh, export_limit_mwh) as grid_export_used_by_surplus_mwh,
        util.eta_ch(p) * greatest(0, least(
            charge_left_mwh - e_surplus_left_mwh, charging_import_limit_mwh - e_deficit_left_mwh
        )) as e_arbi_ch_from_grid_cap_net_mwh
    from moved
    order by step_no;
end;

create or replace view output.energy_soc_arbi as
select
    s.site,
    s.scenario,
    step.*
from params.scenario as s
cross join lateral util.live(null::util.arbi_step, 'soc_arbi', s.site, s.scenario) as step;
