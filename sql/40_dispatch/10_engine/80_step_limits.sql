-- The tables named *_step in util stay empty. They are row types, declared as tables because only
-- a table can extend the columns of another. A limit of infinity is no limit.
create table util.limits_step (
    ts_utc timestamptz,
    ts_local timestamp,
    local_date date,
    local_hour integer,
    step_no integer,
    is_working_day boolean,
    is_filled boolean,
    is_low boolean,
    is_high boolean,
    dt_h double precision,
    e_load_mwh double precision,
    e_aux_mwh double precision,
    e_gen_mwh double precision,
    e_surplus_mwh double precision,
    e_deficit_mwh double precision,
    price_tge_pln double precision,
    import_price_pln_mwh double precision,
    export_price_pln_mwh double precision,
    spread_pln_mwh double precision,
    threshold_pln_mwh double precision,
    charge_limit_mwh double precision,
    discharge_limit_mwh double precision,
    import_limit_mwh double precision,
    export_limit_mwh double precision,
    retention double precision
);

-- What every strategy reads. From here on the load includes the battery's auxiliary load.
create function util.step_limits(steps util.base_step[], p params.parameter_set)
returns setof util.limits_step
language sql stable
begin atomic
    with loaded as (
        select
            s.*,
            util.aux_mw(p) * s.dt_h as e_aux_mwh
        from unnest(steps) as s
    )

    select
        s.ts_utc,
        s.ts_local,
        s.local_date,
        s.local_hour,
        s.step_no,
        s.is_working_day,
        s.is_filled,
        (pair.is_cheap and pair.spread_pln_mwh >= pair.threshold_pln_mwh + p.bonus_low_soc_ch)
        is true as is_low,
        (not pair.is_cheap and pair.spread_pln_mwh >= pair.threshold_pln_mwh + p.bonus_high_soc_dis)
        is true as is_high,
        s.dt_h,
        s.e_load_mwh + s.e_aux_mwh as e_load_mwh,
        s.e_aux_mwh,
        s.e_gen_mwh,
        greatest(0, s.e_delta_mwh - s.e_aux_mwh) as e_surplus_mwh,
        greatest(0, s.e_aux_mwh - s.e_delta_mwh) as e_deficit_mwh,
        s.price_tge_pln,
        s.import_price_pln_mwh,
        coalesce(s.export_price_pln_mwh, 0) as export_price_pln_mwh,  -- null only with no export
        coalesce(pair.spread_pln_mwh, 0) as spread_pln_mwh,
        coalesce(pair.threshold_pln_mwh, p.base_min_profit_pln_mwh) as threshold_pln_mwh,
        util.free_charge_mw(p) * s.dt_h as charge_limit_mwh,
        util.free_discharge_mw(p) * s.dt_h as discharge_limit_mwh,
        coalesce(p.pcc_import_mw, 'infinity') * s.dt_h as import_limit_mwh,
        case
            when p.curtail_at_negative_price and s.export_price_pln_mwh < 0 then 0
            else coalesce(p.pcc_export_mw, 'infinity') * s.dt_h
        end as export_limit_mwh,
        (1 - p.bess_lambda_month) ^ (s.dt_h / s.month_hours) as retention
    from loaded as s
    left join util.price_pairs(steps, p) as pair on s.step_no = pair.step_no;
end;
