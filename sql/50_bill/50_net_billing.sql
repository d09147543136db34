-- The prosumer's deposit under net-billing (OZE act, art. 4c).

-- The most that the deposit may pay of a month's bill: the energy with its taxes. Where it lowers
-- VAT instead, it pays only the net energy line, so that VAT is not relieved twice.
create function util.deposit_payable_pln(
    p params.parameter_set, r util.rates, energy_pln numeric, excise_pln numeric
)
returns numeric
language sql immutable
return case
    when p.deposit_lowers_vat then energy_pln
    else round((energy_pln + excise_pln) * (1 + r.vat_pct::numeric / 100), 2)
end;

-- What the deposit pays in each of some consecutive months, starting empty. A month's earnings pay
-- for energy from the next month on, the oldest first; when they lapse, a part is refunded.
create function util.deposit_paid(payable_pln numeric[], earned_pln numeric[], r util.rates)
returns numeric[]
language plpgsql immutable as $$
declare
    left_pln numeric[] := earned_pln;
    paid_pln numeric[] := '{}';
    taken numeric;
    lapsing integer;
begin
    for month in 1..cardinality(payable_pln) loop
        paid_pln[month] := 0;
        lapsing := month - r.net_billing_months;
        for earlier in greatest(1, lapsing)..month - 1 loop
            taken := least(left_pln[earlier], greatest(0, payable_pln[month]) - paid_pln[month]);
            left_pln[earlier] := left_pln[earlier] - taken;
            paid_pln[month] := paid_pln[month] + taken;
        end loop;
        if lapsing >= 1 then
            paid_pln[month] := paid_pln[month] + least(
                left_pln[lapsing], round(earned_pln[lapsing] * r.net_billing_refund_pct::numeric / 100, 2)
            );
        end if;
    end loop;
    return paid_pln;
end $$;

-- How much more the deposit would pay in these months once they have repeated for years. A first
-- year starts with no deposit and ends with one, so its bill alone would undervalue export.
create function util.deposit_carried(payable_pln numeric[], earned_pln numeric[], r util.rates)
returns numeric
language plpgsql immutable as $$
declare
    months integer := cardinality(payable_pln);
    all_payable numeric[] := payable_pln;
    all_earned numeric[] := earned_pln;
begin
    while cardinality(all_payable) < months + 10 * r.net_billing_months loop
        all_payable := all_payable || payable_pln;
        all_earned := all_earned || earned_pln;
    end loop;
    return (
        select sum(later - first) from unnest(
            (util.deposit_paid(all_payable, all_earned, r))[cardinality(all_payable) - months + 1:],
            util.deposit_paid(payable_pln, earned_pln, r)
        ) as paid (later, first)
    );
end $$;
