-- Stage 02: what the OZE track really did, and the surplus or deficit that it leaves.

create table util.oze_step (
    like util.broker_step,
    soc_oze_mwh double precision,
    kept_oze_mwh double precision,
    charge_oze_mwh double precision,
    discharge_oze_mwh double precision,
    e_surplus_left_mwh double precision,
    e_deficit_left_mwh double precision,
    spill_oze_to_arbi_net_mwh double precision
);

create function util.soc_oze(steps util.base_step[], p params.parameter_set)
returns setof util.oze_step
language sql stable
begin atomic
    with moved as (
        select
            b.*,
            (case when util.oze_size_mwh(p) > 0 then util.track(  -- noqa: AL03
                b.retention, util.oze_size_mwh(p) * util.topped_up_share(p),
                util.oze_size_mwh(p) * util.initial_share(p),
                util.oze_size_mwh(p) * util.floor_share(p),
                util.oze_size_mwh(p) * util.top_share(p),
                util.eta_ch(p), util.eta_dis(p),
                b.oze_charge_request_mwh, b.oze_charge_further_mwh,
                b.oze_charge_until_soc_mwh, b.oze_charge_when_soc_mwh,
                b.oze_discharge_request_mwh, b.oze_discharge_further_mwh,
                b.oze_discharge_until_soc_mwh, b.oze_discharge_when_soc_mwh
            ) over (order by b.step_no rows unbounded preceding) else util.no_track() end).*
        from util.broker_detail(steps, p) as b
    )

    select
        *,
        greatest(0, e_surplus_mwh - e_deficit_mwh - charge_mwh + discharge_mwh) as surplus_left,
        greatest(0, e_deficit_mwh - e_surplus_mwh + charge_mwh - discharge_mwh) as deficit_left,
        greatest(0, oze_charge_request_mwh - charge_mwh) * util.eta_ch(p) as spill
    from moved
    order by step_no;
end;

create or replace view output.energy_soc_oze as
select
    s.site,
    s.scenario,
    step.*
from params.scenario as s
cross join lateral util.live(null::util.oze_step, 'soc_oze', s.site, s.scenario) as step;
