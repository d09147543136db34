-- The figures with the cash flows behind them. project_flow is null while generation is owned.
-- noqa: disable=LT01
create type util.appraisal as (
    economics jsonb,
    figures util.year_figures,
    battery_flow util.cash_year[],
    project_flow util.cash_year[]
);
-- noqa: enable=LT01

-- Returns the year of a simulation's new battery. reference_pln is util.reference_cost_pln, and
-- `earning` is from util.income_figures.
create function util.year_of(
    result util.summary_step[], p params.parameter_set, bill util.bill_row[],
    reference_pln double precision, earning jsonb
)
returns util.year_figures
language plpgsql stable as $$
declare
    years double precision := util.years(result);
    figures util.year_figures;
begin
    figures.savings_pln := (reference_pln - util.cost_pln(bill, p, 'with_battery')) / years;
    figures.discharge_mwh := util.yearly_discharge_mwh(result, p);
    figures.degraded := '{}';
    figures.other_income := util.other_income_of(p, earning, figures.discharge_mwh);
    figures.bare_cost_pln := reference_pln / years;
    return figures;
end $$;

-- Returns the investment case of a simulation whose bill has all three cases. `degraded` holds the
-- years of the aged battery. Where it is null they are simulated here, and where empty, scaled.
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
    earning jsonb := util.income_figures(result, p);
    figures util.year_figures := util.year_of(result, p, bill, reference_pln, earning);
    invoices util.bill_row[] := array(
        select b from unnest(bill) as b inner join output.bill_line as l using (line)
        where l.kind <> 'beside'
    );
    yearly_bill_pln double precision := util.cost_pln(invoices, p, 'without_battery') / years;
    project jsonb;
    a util.appraisal;
begin
    figures.degraded :=
        coalesce(degraded, util.degraded_years(steps, p, reference_pln, figures.discharge_mwh));
    a.battery_flow := util.cash_flow(p, figures);
    a.economics := util.economics(p, figures) || util.contract_figures(contract, bill, years);
    figures.baseline := util.project_baseline(steps, p, bill, years, figures.bare_cost_pln);
    a.figures := figures;
    if (figures.baseline).name is not null then
        a.project_flow := util.cash_flow(p, figures);
        project := util.investment_figures(a.project_flow, figures, p)
            || jsonb_build_object('capex_before_grant_pln', util.capex_pln(p, figures.baseline));
        project := project || util.verdict_keys(util.project_verdict(project, p));
    end if;
    a.economics := a.economics
        || util.verdict_keys(util.battery_verdict(a.economics, p, yearly_bill_pln))
        || jsonb_build_object(
            'period_years', years,
            'annual_generation_savings_pln',
            (util.cost_pln(bill, p, 'grid_only') - without_pln) / years,
            'other_income', earning,
            'project', project
        );
    return a;
end $$;
