-- What the solver minimises: the lines of the bill that dispatch can move, and wear.
create function util.dispatch_cost_pln(
    bill util.bill_row[], p params.parameter_set, discharge_mwh double precision
)
returns double precision
language sql stable
begin atomic
    select
        discharge_mwh * p.wear_cost_pln_mwh + sum(b.amount_pln * case
            when p.vat_recoverable or b.line = 'unserved_load' then 1 else 1 + r.vat_pct / 100
        end)
    from unnest(bill) as b
    cross join util.rates(p) as r
    where b.bill_case = 'with_battery' and (
        b.line in (
            'energy', 'export', 'excise', 'network_variable', 'quality_fee', 'oze_fee',
            'cogeneration_fee', 'excess_power', 'unserved_load'
        )
        or (b.line = 'capacity_fee' and util.has_capacity_classes(r, util.battery_contract_mw(p)))
    );
end;
