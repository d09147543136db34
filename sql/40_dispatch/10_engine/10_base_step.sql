-- A row of stage 00. Later stages take an array of these, so a what-if does not repeat stage 00.
-- A raw value is the stored one on this step, before scaling; it is null where it was filled in.
-- import_price_pln_mwh is all that one more imported MWh adds to the net bill, except the capacity
-- fee and the excess-power fee: the contract's energy price, excise, the zone's variable network
-- rate, and the quality, OZE and cogeneration fees. export_price_pln_mwh is what one more exported
-- MWh earns; under net-billing, what it adds to the deposit. It and price_tge_pln are null in every
-- step where their prices are not read (util.reads_prices).
create type util.base_step as (
    ts_utc timestamptz,
    ts_local timestamp,
    local_date date,
    local_hour integer,
    step_no integer,
    month_hours integer,
    dt_h double precision,
    p_load_mw double precision,
    p_pv_pp_mw double precision,
    p_pv_wz_mw double precision,
    p_wiatr_mw double precision,
    e_load_mwh double precision,
    e_gen_mwh double precision,
    e_delta_mwh double precision,
    e_surplus_mwh double precision,
    e_deficit_mwh double precision,
    price_tge_pln double precision,
    import_price_pln_mwh double precision,
    export_price_pln_mwh double precision,
    is_working_day boolean,
    is_filled boolean,
    is_load_filled boolean,
    is_pv_pp_filled boolean,
    is_pv_wz_filled boolean,
    is_wiatr_filled boolean,
    is_price_filled boolean,
    raw_load_mw double precision,
    raw_pv_pp_mw_per_mw double precision,
    raw_pv_wz_mw_per_mw double precision,
    raw_wiatr_mw_per_mw double precision,
    raw_price_tge_pln double precision,
    p_new_pv_mw double precision
);
