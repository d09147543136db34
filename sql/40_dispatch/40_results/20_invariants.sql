-- The steps that break a law of the model, by more than 1e-9 MWh (relative, above 1000 MWh).
-- Limits come from the parameters again, not from the stages that are being checked.
create function util.broken_invariants(result util.summary_step[], p params.parameter_set)
returns table (ts_utc timestamptz, invariant text)
language sql stable
begin atomic
    with steps as (
        select
            r.*,
            r.grid_import_after_bess_mwh as import_mwh,
            r.grid_export_after_bess_mwh as export_mwh,
            case
                when r.price_tge_pln is not null or util.buys_at_market(p) then r is not null
                else jsonb_populate_record(r, '{"price_tge_pln": 0}') is not null
            end as is_complete,
            lag(r.soc_total_mwh, 1, p.emax * util.initial_share(p))
                over (order by r.ts_utc) as soc_before_mwh,
            1e-9 * greatest(1, greatest(r.e_load_mwh, r.e_gen_mwh, p.emax) / 1000) as tolerance
        from unnest(result) as r
    ),

    checked as (
        select
            ts_utc,
            array[
                case
                    when not is_complete or tolerance = 'NaN'
                        or import_price_pln_mwh + export_price_pln_mwh = 'NaN'
                        then 'a value is missing'
                end,
                case
                    when abs(
                        e_gen_mwh + import_mwh + discharge_mwh + unserved_mwh
                        - e_load_mwh - export_mwh - charge_mwh - curtailed_mwh
                    ) > tolerance then 'energy balance'
                end,
                case
                    when abs(
                        soc_total_mwh - soc_before_mwh - charge_mwh + discharge_mwh
                        + loss_conversion_mwh + loss_idle_mwh
                    ) > tolerance then 'battery balance'
                end,
                case
                    when soc_oze_mwh > util.oze_size_mwh(p) * util.top_share(p) + tolerance
                        or soc_arbi_mwh > util.arbi_size_mwh(p) * util.top_share(p) + tolerance
                        then 'state of charge above soc_max'
                end,
                case
                    when (
                        discharge_mwh - discharge_arbi_mwh > tolerance
                        and soc_oze_mwh < util.oze_size_mwh(p) * util.floor_share(p) - tolerance
                    ) or (
                        discharge_arbi_mwh > tolerance
                        and soc_arbi_mwh < util.arbi_size_mwh(p) * util.floor_share(p) - tolerance
                    ) then 'discharged below soc_min'
                end,
                case
                    when charge_mwh > util.free_charge_mw(p) * dt_h + tolerance
                        or discharge_mwh > util.free_discharge_mw(p) * dt_h + tolerance
                        then 'power limit'
                end,
                case
                    when import_mwh > p.pcc_import_mw * dt_h + tolerance
                        or export_mwh > p.pcc_export_mw * dt_h + tolerance
                        then 'PCC limit'
                end,
                case
                    when least(
                        e_load_mwh, e_gen_mwh, soc_oze_mwh, soc_arbi_mwh, charge_mwh, discharge_mwh,
                        import_mwh, export_mwh, curtailed_mwh, unserved_mwh, loss_idle_mwh,
                        loss_conversion_mwh
                    ) < -tolerance then 'a flow is negative'
                end,
                case when least(import_mwh, export_mwh) > tolerance then 'import and export' end,
                case
                    when least(charge_mwh, discharge_mwh) > tolerance then 'charge and discharge'
                end
            ] as findings
        from steps
    )

    select
        ts_utc,
        unnest(array_remove(findings, null)) as invariant
    from checked;
end;

create function util.check_invariants(result util.summary_step[], p params.parameter_set)
returns void
language plpgsql stable
set plan_cache_mode = force_custom_plan set jit = off set work_mem = '128MB' as $$
declare
    broken record;
begin
    select *, count(*) over () as findings into broken
    from util.broken_invariants(result, p) order by ts_utc limit 1;
    if found then
        raise exception using errcode = 'EN500', message = format(
            'The result failed its own checks and was not published: "%s" at %s (%s findings in '
            'all). This is a fault in energia, not in the input.',
            broken.invariant, util.local_text(broken.ts_utc), broken.findings
        );
    end if;
end $$;
