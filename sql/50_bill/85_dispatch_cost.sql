-- What the solver minimises: the lines of the bill that dispatch can move, and wear. Each line
-- counts as in util.cost_pln, with the VAT that it brings.
create function util.dispatch_cost_pln(
    bill util.bill_row[], p params.parameter_set, discharge_mwh double precision
)
returns double precision
language sql stable
begin atomic
    select
        discharge_mwh * p.wear_cost_pln_mwh + sum(b.amount_pln * case
            when b.line in ('unserved_load', 'deposit_carried') then 1
            when b.line = 'export' and not util.export_lowers_vat(p) then 1
            else util.vat_factor(p, r)
        end)
    from unnest(bill) as b
    cross join util.rates(p) as r
    where b.bill_case = 'with_battery' and (
        b.line in (
            'energy', 'export', 'excise', 'network_variable', 'quality_fee', 'oze_fee',
            'cogeneration_fee', 'excess_power', 'unserved_load', 'deposit_carried'
        )
        or (b.line = 'capacity_fee' and util.has_capacity_classes(r, util.battery_contract_mw(p)))
    );
end;
