-- {case: {line_pln: amount}} over the whole period, with the net and gross totals.
create function util.bill_totals(bill util.bill_row[])
returns jsonb
language sql stable
begin atomic
    with lines as (
        select
            b.bill_case,
            b.line,
            l.kind,
            sum(b.amount_pln) as amount_pln
        from unnest(bill) as b
        inner join output.bill_line as l on b.line = l.line
        where l.kind <> 'beside'
        group by b.bill_case, b.line, l.kind
    ),

    cases as (
        select
            bill_case,
            jsonb_object_agg(line || '_pln', amount_pln) || jsonb_build_object(
                'total_net_pln', sum(amount_pln) filter (where kind = 'net'),
                'total_gross_pln', sum(amount_pln)
            ) as totals
        from lines
        group by bill_case
    )

    select jsonb_object_agg(bill_case, totals) from cases;
end;

-- What a case costs the site over the period; a saving is the difference of two of these. It is
-- the net bill, the lines beside it, and VAT where that cannot be recovered. Part months count as
-- they do towards a year, unless is_invoiced asks for the amounts of their invoices.
create function util.cost_pln(
    bill util.bill_row[], p params.parameter_set, of_case text, is_invoiced boolean default false
)
returns double precision
language sql immutable
begin atomic
    select sum(case when is_invoiced then b.amount_pln else b.counted_pln end)::double precision
    from unnest(bill) as b
    where b.bill_case = of_case and (b.line <> 'vat' or not p.vat_recoverable);
end;
