-- The rungs of the advice. Each is credited only with what it adds to its baseline.

-- One row is a line of a run's bill that counts in savings, for a year, with the run's battery.
create function util.yearly_lines(of_run bigint)
returns table (
    place integer, line text, label text, is_billed boolean, yearly_pln double precision
)
language sql stable
begin atomic
    select
        l.position,
        l.line,
        l.label,
        l.kind <> 'beside' as is_billed,
        sum(coalesce(b.counted_pln, b.amount_pln))
        / (run.economics -> 'period_years')::double precision as yearly_pln
    from output.run
    inner join output.run_bill as b on run.run_id = b.run_id
    inner join output.bill_line as l on b.line = l.line
    where
        run.run_id = of_run and b.bill_case = 'with_battery'
        and (l.kind <> 'vat' or not (run.parameters -> 'vat_recoverable')::boolean)
    group by run.run_id, l.position, l.line, l.label, l.kind;
end;

-- Returns the sums of the included rungs, and the bill line by line, before and after them.
create function util.ladder_total(ladder jsonb)
returns jsonb
language sql stable
begin atomic
    with rungs as (
        select
            rung.place,
            r.*
        from jsonb_array_elements(ladder) with ordinality as rung (item, place)
        cross join lateral jsonb_to_record(rung.item) as r (
            run_id bigint, is_included boolean, capex_pln double precision,
            annual_savings_pln double precision, annual_opex_pln double precision,
            npv_pln double precision
        )
        where r.is_included
    ),

    runs as (select array_agg(run_id order by place) as run_ids from rungs),

    total as (
        select
            sum(capex_pln) as capex_pln,
            sum(annual_savings_pln) as annual_savings_pln,
            sum(annual_opex_pln) as annual_opex_pln,
            sum(npv_pln) as npv_pln
        from rungs
    ),

    lines as (
        select
            today.place,
            today.line,
            today.label,
            today.yearly_pln as today_pln,
            advised.yearly_pln as advised_pln,
            today.yearly_pln - advised.yearly_pln as savings_pln
        from util.yearly_lines((select run_ids[1] from runs)) as today
        inner join util.yearly_lines((select run_ids[cardinality(run_ids)] from runs)) as advised
            on today.line = advised.line
        where today.yearly_pln <> 0 or advised.yearly_pln <> 0
    )

    select to_jsonb(total) || jsonb_build_object(
        'lines', (select jsonb_agg(to_jsonb(lines) - 'place' order by place) from lines)
    )
    from total;
end;

-- Returns what the advice reads from a site's data. The peak export is that of the whole surplus,
-- and the mean price that of the imported energy under a spot contract.
create function util.site_facts(steps util.base_step[], p params.parameter_set)
returns jsonb
language sql stable
begin atomic
    select jsonb_build_object(
        'peak_load_kw', 1000 * max(e_load_mwh / dt_h),
        'peak_export_kw', 1000 * least(max(e_surplus_mwh / dt_h), p.pcc_export_mw),
        'annual_load_mwh', sum(e_load_mwh) / util.years(
            min(ts_utc), max(ts_utc) + min(dt_h) * interval '1 hour'
        ),
        'mean_price_pln_mwh', case
            when p.contract = 'spot'
                then sum(
                    least(e_deficit_mwh, p.pcc_import_mw * dt_h)
                    * util.energy_price_pln_mwh(p, price_tge_pln, 1)
                ) / nullif(sum(least(e_deficit_mwh, p.pcc_import_mw * dt_h)), 0)
        end,
        'installed_kw', (select 1000 * (pv_mw + wind_mw) from util.installed_mw(steps, p))
    )
    from unnest(steps);
end;
