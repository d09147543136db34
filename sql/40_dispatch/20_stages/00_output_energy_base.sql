-- Stage 00: the inputs on one time axis, scaled, with no gaps. One row is a step.

-- From series that are already lined up; a null profile is no generation, and without
-- export_price, export follows `price`. new_pv is the output of each MW of new PV.
create function util.base_steps(
    axis util.time_axis, p params.parameter_set, load util.lined_up,
    pv_pp util.lined_up, pv_wz util.lined_up, wiatr util.lined_up, price util.lined_up,
    export_price util.lined_up default null, new_pv util.lined_up default null
)
returns setof util.base_step
language sql stable
begin atomic
    with hours as (
        select * from input.date_dim
        where local_date between (lower(axis.period) at time zone 'Europe/Warsaw')::date
            and (upper(axis.period) at time zone 'Europe/Warsaw')::date
    ),

    -- Without a tariff the planner drops this join.
    tariffed as (
        select
            hours.*,
            t.zone,
            t.fees_pln_mwh
        from hours
        left join util.tariff_hours(axis.period, p) as t
            on hours.ts_utc = t.hour_utc and (p.tariff <> 'none' or p.contract = 'zones')
    ),

    net_billing as materialized (select (util.rates(p)).net_billing_factor),

    quarters as (
        select
            *,
            util.minutes(ts_utc - lower(axis.period)) as hour_starts,
            generate_series(0, 59, axis.step_minutes) as minute
        from tariffed
    ),

    steps as (
        select
            *,
            make_interval(mins => minute) as into_hour,
            1 + (hour_starts + minute) / axis.step_minutes as i,
            axis.step_minutes / 60::double precision as dt_h
        from quarters
        where
            hour_starts + minute
            between 0 and util.minutes(upper(axis.period) - lower(axis.period)) - 1
    ),

    scaled as (
        select
            *,
            load.value[i] * (1 + p.zmiany_konsumpcji / 100) as p_load_mw,
            coalesce(pv_pp.value[i], 0) * p.moc_pv_pp as p_pv_pp_mw,
            coalesce(pv_wz.value[i], 0) * p.moc_pv_wz as p_pv_wz_mw,
            coalesce(wiatr.value[i], 0) * p.moc_wiatr as p_wiatr_mw,
            coalesce(new_pv.value[i], 0) * p.new_pv_mw as p_new_pv_mw,
            price.value[i] as price_tge_pln,
            coalesce(
                export_price.value[i],
                case when util.export_series(p) is null then price.value[i] end
            ) as export_spot_pln_mwh,
            load.is_filled[i] as is_load_filled,
            pv_pp.is_filled[i] is true as is_pv_pp_filled,
            pv_wz.is_filled[i] is true as is_pv_wz_filled,
            wiatr.is_filled[i] is true as is_wiatr_filled,
            new_pv.is_filled[i] is true as is_new_pv_filled,
            price.is_filled[i] is true as is_price_filled,
            export_price.is_filled[i] is true as is_export_price_filled
        from steps
        order by i
    ),

    energy as (
        select
            *,
            p_load_mw * dt_h as e_load_mwh,
            (p_pv_pp_mw + p_pv_wz_mw + p_wiatr_mw + p_new_pv_mw) * dt_h as e_gen_mwh
        from scaled
    )

    select
        ts_utc + into_hour as ts_utc,
        ts_local + into_hour as ts_local,
        local_date,
        local_hour,
        i as step_no,
        month_hours,
        dt_h,
        p_load_mw,
        p_pv_pp_mw,
        p_pv_wz_mw,
        p_wiatr_mw,
        e_load_mwh,
        e_gen_mwh,
        e_gen_mwh - e_load_mwh as e_delta_mwh,
        greatest(0, e_gen_mwh - e_load_mwh) as e_surplus_mwh,
        greatest(0, e_load_mwh - e_gen_mwh) as e_deficit_mwh,
        price_tge_pln,
        util.energy_price_pln_mwh(p, price_tge_pln, zone)
        + coalesce(fees_pln_mwh, 0) as import_price_pln_mwh,
        case
            when p.export_contract = 'net_billing' then util.export_price_pln_mwh(
                p, export_spot_pln_mwh, (select net_billing_factor from net_billing)
            )
            else util.export_price_pln_mwh(p, export_spot_pln_mwh, null)
        end as export_price_pln_mwh,
        is_working_day,
        is_load_filled or is_pv_pp_filled or is_pv_wz_filled or is_wiatr_filled
        or is_new_pv_filled or is_price_filled or is_export_price_filled as is_filled,
        is_load_filled,
        is_pv_pp_filled,
        is_pv_wz_filled,
        is_wiatr_filled,
        is_price_filled,
        case when not is_load_filled then load.value[i] end as raw_load_mw,
        case when not is_pv_pp_filled then pv_pp.value[i] end as raw_pv_pp_mw_per_mw,
        case when not is_pv_wz_filled then pv_wz.value[i] end as raw_pv_wz_mw_per_mw,
        case when not is_wiatr_filled then wiatr.value[i] end as raw_wiatr_mw_per_mw,
        case when not is_price_filled then price_tge_pln end as raw_price_tge_pln,
        p_new_pv_mw
    from energy;
end;

-- From what is stored for a site, in time order. Null when the site has no load.
create function util.energy_base(site text, p params.parameter_set)
returns util.base_step[]
language plpgsql stable
set plan_cache_mode = force_custom_plan set jit = off set work_mem = '128MB' as $$
declare
    axis util.time_axis := util.time_axis(site, p);
    load util.lined_up;
    pv_pp util.lined_up;
    pv_wz util.lined_up;
    wiatr util.lined_up;
    price util.lined_up;
    export_price util.lined_up;
    new_pp_mw double precision := util.new_pv_on(site, 'pv_pp', p);
    new_wz_mw double precision := util.new_pv_on(site, 'pv_wz', p);
    new_pv util.lined_up;
begin
    if axis is null then
        return null;
    elsif p.new_pv_mw > 0 then
        perform util.require_room_for_new_pv(p);
    end if;
    perform util.require_steps_within_limit(axis, p);
    load := util.load_on_axis(site, axis, p.max_gap_h);
    pv_pp := util.generation_on_axis((site, 'pv_pp'), p.moc_pv_pp + new_pp_mw, axis, p.max_gap_h);
    pv_wz := util.generation_on_axis((site, 'pv_wz'), p.moc_pv_wz + new_wz_mw, axis, p.max_gap_h);
    wiatr := util.generation_on_axis((site, 'wiatr'), p.moc_wiatr, axis, p.max_gap_h);
    if util.reads_prices(p.price_series, p, axis.period) then
        price := util.prices_on_axis(p.price_series, axis, p.max_gap_h);
    end if;
    export_price := util.export_prices_on_axis(p, axis);
    new_pv := case
        when new_pp_mw > 0 then pv_pp
        when new_wz_mw > 0 then pv_wz
        when p.new_pv_mw > 0 then util.new_pv_on_axis(site, p, axis)
    end;
    return array(
        select s
        from util.base_steps(axis, p, load, pv_pp, pv_wz, wiatr, price, export_price, new_pv) as s
    );
end $$;

create or replace view output.energy_base as
select
    s.site,
    s.scenario,
    step.*
from params.scenario as s
cross join lateral unnest(util.energy_base(s.site, params.of_scenario(s.site, s.scenario))) as step;
