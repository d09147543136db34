-- The figures with the cash flows behind them. project_flow is null while generation is owned.
-- noqa: disable=LT01
create type util.appraisal as (
    economics jsonb, battery_flow util.cash_year[], project_flow util.cash_year[]
);
-- noqa: enable=LT01

-- The investment case of a simulation whose bill has all three cases. `degraded` holds the years of
-- the aged battery. Where it is null they are simulated here, and where it is empty, scaled.
create function util.appraise(
    steps util.base_step[], p params.parameter_set, result util.summary_step[],
    bill util.bill_row[], degraded util.battery_year[] default null
)
returns util.appraisal
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    years double precision := util.years(result);
    contract util.contract_choice := util.contract_choice(result, p);
    without_pln double precision := util.cost_pln(bill, p, 'without_battery');
    reference_pln double precision := util.reference_cost_pln(without_pln, contract);
    savings_pln double precision := (reference_pln - util.cost_pln(bill, p, 'with_battery')) / years;
    generation_pln double precision := (util.cost_pln(bill, p, 'grid_only') - without_pln) / years;
    yearly_mwh double precision := util.yearly_discharge_mwh(result, p);
    income_figures jsonb := util.income_figures(result, p);
    income util.other_income := util.other_income_of(p, income_figures, yearly_mwh);
    generation record := util.project_generation(steps, p, bill, years);
    project jsonb;
    a util.appraisal;
begin
    degraded := coalesce(degraded, util.degraded_years(steps, p, reference_pln, yearly_mwh));
    a.battery_flow := util.cash_flow(p, savings_pln, yearly_mwh, degraded, other_income => income);
    a.economics := util.economics(p, savings_pln, yearly_mwh, degraded, income)
        || util.contract_figures(contract, bill, years);
    if generation.capex_pln is not null then
        a.project_flow := util.cash_flow(
            p, savings_pln, yearly_mwh, degraded, generation.capex_pln,
            generation.degrading_savings_pln, generation.steady_savings_pln, income
        );
        project := util.investment_figures(
            a.project_flow,
            savings_pln + generation.degrading_savings_pln + generation.steady_savings_pln, p
        ) || jsonb_build_object(
            'capex_before_grant_pln', util.battery_capex_pln(p) + generation.capex_pln
        );
        project := project || util.verdict_keys(util.project_verdict(project, p));
    end if;
    a.economics := a.economics || util.verdict_keys(util.battery_verdict(a.economics, p))
        || jsonb_build_object(
            'period_years', years,
            'annual_generation_savings_pln', generation_pln,
            'other_income', income_figures,
            'project', project
        );
    return a;
end $$;
