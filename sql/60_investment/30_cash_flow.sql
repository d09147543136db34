-- A year of an investment. CAPEX, after the grant, falls in year 0 and all else at a year's end.
-- Costs are positive. net_pln is the project's flow, after tax and without the loan; equity_pln is
-- the owner's, with it. The fields are the columns of output.run_cash_flow, less its key.
create type util.cash_year as (
    year integer,
    capacity_kwh double precision,
    discharge_mwh double precision,
    savings_pln double precision,
    capex_pln double precision,
    opex_pln double precision,
    replacement_pln double precision,
    net_pln double precision,
    discounted_pln double precision,
    cumulative_pln double precision,
    cumulative_discounted_pln double precision,
    residual_value_pln double precision,
    reserve_income_pln double precision,
    dsr_income_pln double precision,
    depreciation_pln double precision,
    tax_pln double precision,
    loan_pln double precision,
    interest_pln double precision,
    repayment_pln double precision,
    equity_pln double precision
);

-- Returns the one cash flow, of the battery of `p` and of what else the year's baseline lacks. Its
-- NPV is linear in every CAPEX, saving and income; sizing relies on that. OPEX and replacements
-- move with capex_factor. A negative tax is a loss that offsets the firm's other profit.
create function util.cash_flow(
    p params.parameter_set, figures util.year_figures, capex_factor double precision default 1
)
returns util.cash_year[]
language plpgsql immutable as $$
declare
    known util.battery_year[] :=
        figures.degraded || (1, figures.savings_pln, figures.discharge_mwh)::util.battery_year;
    other_savings_pln double precision := util.other_savings_pln(figures);
    degrading_savings_pln double precision := other_savings_pln * coalesce(
        (figures.baseline).degrading_share, (p.new_pv_mw <> (figures.baseline).new_pv_mw)::integer, 0
    );
    price_pln double precision := capex_factor * util.capex_pln(p, figures.baseline);
    paid_pln double precision := price_pln * (1 - p.grant_pct / 100);
    borrowed_pln double precision := paid_pln * p.loan_share_pct / 100;
    new_battery_pln double precision :=
        capex_factor * util.battery_capex_pln(p) * p.replacement_cost_pct / 100;
    tax_rate double precision := p.income_tax_pct / 100;
    y util.cash_year := (0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
    flow util.cash_year[];
    life record;
    battery util.battery_year;
    replaced util.cash_year[] := '{}';
    earlier util.cash_year;
    earned_pln double precision;
begin
    y.capacity_kwh := 1000 * p.emax;
    y.capex_pln := paid_pln;
    y.loan_pln := borrowed_pln;
    y.net_pln := 0 - paid_pln;
    y.discounted_pln := y.net_pln;
    y.cumulative_pln := y.net_pln;
    y.cumulative_discounted_pln := y.net_pln;
    y.equity_pln := y.net_pln + borrowed_pln;
    flow := array[y];

    y.capex_pln := 0;
    y.loan_pln := 0;
    y.opex_pln := price_pln * p.opex_pct / 100;
    for life in select * from util.battery_life(p, figures.discharge_mwh) order by year loop
        battery := util.year_at(known, life.capacity_share);
        y.year := life.year;
        y.capacity_kwh := 1000 * p.emax * life.capacity_share;
        y.discharge_mwh := battery.discharge_mwh;
        y.savings_pln := (
            battery.savings_pln + (other_savings_pln - degrading_savings_pln)
            + degrading_savings_pln * (1 - p.pv_degradation_pct_per_year / 100) ^ (y.year - 1)
        ) * (1 + p.price_growth_pct / 100) ^ (y.year - 1);
        y.reserve_income_pln := coalesce((figures.other_income).reserve_pln[y.year], 0);
        y.dsr_income_pln := coalesce((figures.other_income).dsr_pln[y.year], 0);
        y.replacement_pln := life.replacements * new_battery_pln;
        y.residual_value_pln := life.unused_share * new_battery_pln * p.residual_value_pct / 100;
        if life.replacements > 0 then
            replaced := replaced || y;
        end if;

        -- In the last year the book value of replacements is set against the residual value.
        y.depreciation_pln :=
            paid_pln * (util.depreciated_share(p, y.year) - util.depreciated_share(p, y.year - 1));
        foreach earlier in array replaced loop
            y.depreciation_pln := y.depreciation_pln + earlier.replacement_pln * (
                case when y.year = p.project_years then 1
                     else util.depreciated_share(p, y.year - earlier.year) end
                - util.depreciated_share(p, greatest(0, y.year - earlier.year - 1))
            );
        end loop;
        earned_pln := y.savings_pln + y.reserve_income_pln + y.dsr_income_pln + y.residual_value_pln
            - y.opex_pln;
        y.tax_pln := tax_rate * (earned_pln - y.depreciation_pln) + 0;  -- + 0 turns -0 into 0

        y.net_pln := earned_pln - y.replacement_pln - y.tax_pln;
        y.discounted_pln := y.net_pln / (1 + p.discount_rate) ^ y.year;
        y.cumulative_pln := y.cumulative_pln + y.net_pln;
        y.cumulative_discounted_pln := y.cumulative_discounted_pln + y.discounted_pln;

        y.interest_pln := borrowed_pln * util.owed_share(p, y.year - 1) * p.loan_rate_pct / 100;
        y.repayment_pln := borrowed_pln * (util.owed_share(p, y.year - 1) - util.owed_share(p, y.year));
        y.equity_pln := y.net_pln - y.repayment_pln - y.interest_pln * (1 - tax_rate);
        flow := flow || y;
    end loop;
    return flow;
end $$;
