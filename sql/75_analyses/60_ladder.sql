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

-- Returns the sums of the rungs that pay. Once they have runs, it adds the bill line by line,
-- before and after them.
create function util.ladder_total(ladder jsonb)
returns jsonb
language sql stable
begin atomic
    with rungs as (
        select r.* from jsonb_to_recordset(ladder) as r (
            run_id bigint, pays boolean, capex_pln double precision,
            annual_savings_pln double precision, annual_opex_pln double precision,
            npv_pln double precision
        )
        where r.pays
    ),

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
        from util.yearly_lines((select min(run_id) from rungs)) as today
        inner join util.yearly_lines((select max(run_id) from rungs)) as advised
            on today.line = advised.line
        where today.yearly_pln <> 0 or advised.yearly_pln <> 0
    )

    select to_jsonb(total) || jsonb_build_object(
        'lines', (select jsonb_agg(to_jsonb(lines) - 'place' order by place) from lines)
    )
    from total;
end;
