-- Stage 04: one meter. Grid flows follow from what the battery really did; the site without a
-- battery ("before") follows the same rule. The columns are those of output.run_step, less its key.

do $$
begin
    execute (
        select format(
            'create type util.summary_step as (%s)',
            string_agg(format('%I %s', attname, format_type(atttypid, atttypmod)), ', '
                       order by attnum)
        )
        from pg_attribute
        where attrelid = 'output.run_step'::regclass and attnum > 1 and not attisdropped
    );
end $$;

-- The positive part, without rounding dust: a deficit covered exactly must leave no import.
create function util.flow(mwh double precision)
returns double precision
language sql immutable
return case when mwh > 1e-12 then mwh else 0 end;

create function util.store_summary(steps util.base_step[], p params.parameter_set)
returns setof util.summary_step
language sql stable
begin atomic
    with battery as (
        select
            a.*,
            a.charge_oze_mwh + a.charge_arbi_mwh as charge_mwh,
            a.discharge_oze_mwh + a.discharge_arbi_mwh as discharge_mwh
        from util.soc_arbi(steps, p) as a
    ),

    meter as (
        select
            *,
            e_deficit_mwh - e_surplus_mwh + charge_mwh - discharge_mwh as need_mwh,
            e_load_mwh - e_aux_mwh - e_gen_mwh as need_before_mwh,
            (kept_oze_mwh + kept_arbi_mwh - p.emax * util.topped_up_share(p))
            * (1 / retention - 1) as loss_idle_mwh,
            least(discharge_mwh, greatest(0, e_deficit_mwh - peak_limit_mwh)) as discharge_peak_mwh
        from battery
        order by step_no
    )

    select
        ts_utc,
        ts_local,
        local_date,
        local_hour,
        dt_h,
        e_load_mwh,
        e_aux_mwh,
        e_gen_mwh,
        price_tge_pln,
        import_price_pln_mwh,
        export_price_pln_mwh,
        soc_oze_mwh,
        soc_arbi_mwh,
        soc_oze_mwh + soc_arbi_mwh as soc_total_mwh,
        charge_mwh,
        discharge_mwh,
        charge_arbi_mwh,
        discharge_arbi_mwh,
        greatest(0, charge_mwh - e_surplus_mwh) as charge_from_grid_mwh,
        discharge_peak_mwh,
        greatest(0, charge_arbi_mwh - e_surplus_left_mwh) * util.eta_ch(p)
            as in_grid_to_arbi_net_mwh,
        loss_idle_mwh,
        charge_mwh * (1 - util.eta_ch(p)) + discharge_mwh * (1 / util.eta_dis(p) - 1)
            as loss_conversion_mwh,
        least(util.flow(need_mwh), import_limit_mwh) as grid_import_after_bess_mwh,
        least(util.flow(-need_mwh), export_limit_mwh) as grid_export_after_bess_mwh,
        util.flow(-need_mwh - export_limit_mwh) as curtailed_mwh,
        util.flow(need_mwh - import_limit_mwh) as unserved_mwh,
        least(util.flow(need_before_mwh), import_limit_mwh) as grid_import_before_bess_mwh,
        least(util.flow(-need_before_mwh), export_limit_mwh) as grid_export_before_bess_mwh,
        util.flow(-need_before_mwh - export_limit_mwh) as curtailed_before_bess_mwh,
        util.flow(need_before_mwh - import_limit_mwh) as unserved_before_bess_mwh,
        is_working_day,
        is_filled,
        is_low,
        is_high,
        case
            when p.emax = 0 then 'no_battery'
            when p.strategy = 'mpc' and (select util.offered_reasons() is not null)
                then (array['price', 'class', 'peak', 'surplus'])[
                    (select util.offered_reasons())[step_no]
                ]
            when charge_mwh > 1e-9 then case
                when charge_mwh > charge_limit_mwh - 1e-9 then 'power_limit'
                when charge_mwh < 1.5 * loss_idle_mwh / util.eta_ch(p) then 'top_up'
                when charge_mwh < e_surplus_mwh + 1e-9 then 'store_surplus'
                when need_mwh > charging_import_limit_mwh - 1e-9 then 'pcc_limit'
                else 'buy'
            end
            when discharge_mwh > 1e-9 then case
                when discharge_mwh > discharge_limit_mwh - 1e-9 then 'power_limit'
                when discharge_peak_mwh > 1e-9 then 'shave_peak'
                when need_mwh > import_limit_mwh - 1e-9 then 'pcc_limit'
                when need_mwh < -1e-9 and -need_mwh > export_limit_mwh - 1e-9 then 'pcc_limit'
                when is_sell or need_mwh < -1e-9 then 'sell'
                else 'cover_deficit'
            end
            when is_buy then case when arbi_buy_mwh > 1e-9 then 'full' else 'pcc_limit' end
            when is_sell then case when arbi_sell_mwh > 1e-9 then 'empty' else 'pcc_limit' end
            when spread_pln_mwh > 0 then 'spread_too_small'
            when oze_discharge_request_mwh > 1e-9 then 'empty'
            when oze_discharge_further_mwh > 1e-9 then case
                when kept_oze_mwh > util.oze_level_mwh(p, 0) + 1e-9 then 'reserve_held' else 'empty'
            end
            when greatest(oze_charge_request_mwh, oze_charge_further_mwh) > 1e-9 then 'full'
            else 'idle'
        end as reason
    from meter;
end;

create or replace view output.energy_store_summary as
select
    s.site,
    s.scenario,
    step.*
from params.scenario as s
cross join lateral util.live(null::util.summary_step, 'store_summary', s.site, s.scenario) as step;
