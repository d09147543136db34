-- The owner's figures under a loan; none without one. A year's cover is the project's cash flow
-- over the instalment. The residual value is left out of it, because it is not cash.
create function util.loan_figures(flow util.cash_year[], p params.parameter_set)
returns jsonb
language sql immutable
begin atomic
    select jsonb_build_object(
        'loan_pln', sum(loan_pln),
        'annual_debt_service_pln', max(interest_pln + repayment_pln),
        'equity_npv_pln', sum(equity_pln / (1 + p.discount_rate) ^ year),
        'equity_irr_pct',
        case when count(*) > 0 then 100 * util.irr(array_agg(equity_pln order by year)) end,
        'min_dscr',
        min((net_pln - residual_value_pln) / nullif(greatest(0, interest_pln + repayment_pln), 0))
    )
    from unnest(flow)
    where (flow[1]).loan_pln <> 0;
end;

-- A supplier buys and runs the plant for a flat yearly fee, and the client keeps the savings. This
-- is the fee at which the supplier earns discount_rate after tax, with no other income, and what
-- the client then has left: its savings as an equal yearly amount, less the fee.
create function util.subscription_figures(flow util.cash_year[], p params.parameter_set)
returns jsonb
language sql immutable
begin atomic
    with yearly as (
        select
            util.annuity_factor(p) * sum(savings_pln / (1 + p.discount_rate) ^ year) as savings_pln,
            util.annuity_factor(p) * sum(
                discounted_pln / (1 - p.income_tax_pct / 100)
                - (reserve_income_pln + dsr_income_pln) / (1 + p.discount_rate) ^ year
            ) as gain_pln
        from unnest(flow)
    )

    select jsonb_build_object(
        'subscription_fee_pln', savings_pln - gain_pln, 'subscriber_savings_pln', gain_pln
    )
    from yearly;
end;

-- The figures of any cash flow. The simple payback is that of the savings when new, before tax. The
-- discounted one is when the discounted sum turns positive for good.
create function util.investment_figures(
    flow util.cash_year[], figures util.year_figures, p params.parameter_set
)
returns jsonb
language sql immutable
begin atomic
    with sums as (
        select
            figures.savings_pln + util.other_savings_pln(figures) as yearly_savings_pln,
            sum(capex_pln) as capex_pln,
            max(opex_pln) filter (where year = 1) as opex_pln,
            sum(residual_value_pln) as residual_value_pln,
            sum(net_pln) as net_pln,
            sum(discounted_pln) as npv_pln,
            sum((reserve_income_pln + dsr_income_pln) / (1 + p.discount_rate) ^ year)
            * (1 - p.income_tax_pct / 100) as other_income_pln,
            util.irr(array_agg(net_pln order by year)) as irr,
            max(year) filter (where cumulative_discounted_pln < 0) as last_year_short
        from unnest(flow)
    )

    select jsonb_build_object(
        'capex_pln', capex_pln,
        'annual_savings_pln', yearly_savings_pln,
        'annual_opex_pln', opex_pln,
        'residual_value_pln', residual_value_pln,
        'npv_pln', npv_pln,
        'npv_without_other_income_pln', npv_pln - other_income_pln,
        'irr_pct', 100 * irr,
        'roi_pct', util.pct(net_pln, capex_pln),
        'payback_years', case
            when yearly_savings_pln > opex_pln then capex_pln / (yearly_savings_pln - opex_pln)
        end,
        'discounted_payback_years', case
            when last_year_short is null and npv_pln > 0 then 0
            else
                last_year_short - (flow[last_year_short + 1]).cumulative_discounted_pln
                / (flow[last_year_short + 2]).discounted_pln
        end
    ) || util.loan_figures(flow, p) || util.subscription_figures(flow, p)
    from sums;
end;

-- Returns the figures of a year's cash flow, and those of its battery.
create function util.economics(
    p params.parameter_set, figures util.year_figures, capex_factor double precision default 1
)
returns jsonb
language plpgsql immutable as $$
declare
    flow util.cash_year[] := util.cash_flow(p, figures, capex_factor);
    cycles double precision := util.cycles(p, figures.discharge_mwh);
    budget_pct double precision := round((100 * cycles * p.project_years / p.cycle_life)::numeric, 9);
begin
    return util.investment_figures(flow, figures, p) || (
        select jsonb_build_object(
            'power_kw', util.power_kw(p),
            'energy_kwh', 1000 * p.emax,
            'capex_before_grant_pln', capex_factor * util.capex_pln(p, figures.baseline),
            'annuity_factor', util.annuity_factor(p),
            'annual_discharge_mwh', figures.discharge_mwh,
            'lcos_pln_mwh',
            sum((capex_pln + opex_pln + replacement_pln - residual_value_pln) / (1 + p.discount_rate) ^ year)
            / nullif(sum(discharge_mwh / (1 + p.discount_rate) ^ year), 0),
            'cycles_per_year', cycles,
            'expected_life_years', case when p.emax > 0 then util.life_years(p, figures.discharge_mwh) end,
            'replacement_years',
            coalesce(array_agg(year order by year) filter (where replacement_pln > 0), '{}'),
            'cycle_budget_pct', budget_pct,
            'cycle_budget_status', case
                when budget_pct >= 100 then 'EXCEEDED'
                when budget_pct >= 90 then 'WARNING'
                when budget_pct >= 80 then 'INFO'
                else 'OK'
            end,
            'fade_method', case
                when cardinality(figures.degraded) > 0 then 'simulated'
                when min(capacity_kwh) = max(capacity_kwh) then 'none'
                else 'scaled'
            end
        )
        from unnest(flow)
    );
end $$;
