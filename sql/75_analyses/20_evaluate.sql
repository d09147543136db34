-- The capex_per_kwh at which an NPV would be zero; negative where even free cells would not pay.
-- The NPV is linear in that price, so one more cash flow gives it exactly.
create function util.break_even_capex_per_kwh(
    p params.parameter_set, yearly_discharge_mwh double precision, npv_pln double precision
)
returns double precision
language plpgsql immutable as $$
declare
    unit params.parameter_set := p;
begin
    unit.capex_per_kwh := 1;
    unit.capex_per_kw := 0;
    unit.capex_fixed_pln := 0;
    return p.capex_per_kwh - npv_pln / (
        select nullif(sum(discounted_pln), 0) from unnest(util.cash_flow(unit, 0, yearly_discharge_mwh))
    );
end $$;

-- util.economics, with two figures for ranking batteries. unfaded_npv_pln is the NPV if degradation
-- took nothing off the savings: the most that simulating it could give. `earning` is from
-- util.income_figures.
create function util.ranked_economics(
    p params.parameter_set, yearly_savings_pln double precision,
    yearly_discharge_mwh double precision, degraded util.battery_year[] default '{}',
    earning jsonb default null
)
returns jsonb
language plpgsql immutable as $$
declare
    income util.other_income := util.other_income_of(p, earning, yearly_discharge_mwh);
    economics jsonb := util.economics(p, yearly_savings_pln, yearly_discharge_mwh, degraded, income);
begin
    return economics || jsonb_build_object(
        'break_even_capex_per_kwh', util.break_even_capex_per_kwh(
            p, yearly_discharge_mwh, (economics -> 'npv_pln')::double precision
        ),
        'other_income', earning,
        'unfaded_npv_pln', (
            select sum(discounted_pln) from unnest(util.cash_flow(
                p, yearly_savings_pln, yearly_discharge_mwh,
                array[(1e-9, yearly_savings_pln, yearly_discharge_mwh)::util.battery_year],
                other_income => income
            ))
        )
    );
end $$;

-- A what-if's figures as one value: all that output.run_scenario would store, checked in the same
-- way. Given util.reference_cost_pln it is a screening, for ranking many batteries: only the
-- battery's case is billed, and nothing is checked.
create function util.evaluate(
    site text, steps util.base_step[], p params.parameter_set, result util.summary_step[],
    solver jsonb, degraded util.battery_year[], reference_pln double precision,
    with_steps boolean
)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    a record;
    year util.battery_year;
    totals jsonb;
begin
    if reference_pln is not null then
        year := util.battery_year_of(result, p, reference_pln);
        totals := util.totals(result, p);
        return jsonb_build_object(
            'totals', totals,
            'economics', util.ranked_economics(
                p, year.savings_pln, year.discharge_mwh, '{}', util.income_figures(result, p)
            )
            || jsonb_build_object('cheapest_contract_kw', case
                when p.emax = 0 or (totals -> 'discharge_peak_mwh')::numeric > 0
                    or totals -> 'peak_import_mw' < totals -> 'peak_import_without_battery_mw'
                    then (util.contract_choice(result, p)).cheapest_with_battery_kw
            end)
        );
    end if;
    a := util.assess(site, steps, p, result, solver, degraded);
    return jsonb_build_object(
        'totals', a.totals,
        'bill', util.bill_totals(a.bill),
        'economics', a.economics,
        'cash_flow', (a.appraisal).battery_flow,
        'solver', a.solver,
        'warnings', a.findings,
        'steps', case when with_steps then to_jsonb(result) end
    );
end $$;
