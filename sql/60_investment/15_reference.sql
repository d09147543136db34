-- What a battery is compared with. A saving that a better contracted power brings by itself is not
-- the battery's.

-- The cheapest contract without the battery and with it, and what the first saves in the period.
-- is_changed: the battery's case has a contract of its own.
create type util.contract_choice as (
    is_changed boolean,
    cheapest_kw double precision,
    saving_pln double precision,
    cheapest_with_battery_kw double precision
);

-- Nothing is saved against a contract that is only assumed, unless the battery's is another.
create function util.contract_choice(result util.summary_step[], p params.parameter_set)
returns util.contract_choice
language sql stable
begin atomic
    with cases as materialized (select * from util.cheapest_contracts(result, p))

    select
        c.is_changed,
        bare.cheapest_kw,
        case
            when c.is_changed or p.contracted_power_mw is not null then greatest(0, bare.saving_pln)
        end as saving_pln,
        battery.cheapest_kw as cheapest_with_battery_kw
    from cases as bare
    inner join cases as battery on battery.bill_case = 'with_battery'
    cross join lateral (values (abs(battery.billed_kw - bare.billed_kw) > 1e-6)) as c (is_changed)
    where bare.bill_case = 'without_battery';
end;

-- The cost of the period from which a battery's saving is counted. Where the contract changes with
-- the battery, that is the cost at the cheapest contract without one.
create function util.reference_cost_pln(without_pln double precision, contract util.contract_choice)
returns double precision
language sql immutable
return without_pln - case when contract.is_changed then contract.saving_pln else 0 end;

-- The contract's part in an investment's figures. Under an unchanged contract, the excess-power
-- fees that the battery avoids need no battery, as far as a better contract saves as much.
create function util.contract_figures(
    contract util.contract_choice, bill util.bill_row[], years double precision
)
returns jsonb
language sql immutable
return jsonb_build_object(
    'cheapest_contract_kw', contract.cheapest_with_battery_kw,
    'cheapest_contract_without_battery_kw', contract.cheapest_kw,
    'contract_changes', contract.is_changed is true,
    'annual_contract_savings_pln', coalesce(contract.saving_pln / years, 0),
    'annual_savings_needing_no_battery_pln', case
        when contract.is_changed or contract.saving_pln is null then 0
        else greatest(0, least(contract.saving_pln, (
            select sum(case bill_case when 'with_battery' then -counted_pln else counted_pln end)
            from unnest(bill)
            where line = 'excess_power' and bill_case <> 'grid_only'
        ))) / years
    end
);
