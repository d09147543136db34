-- All that util.cash_flow needs of one simulated year. With it, a year can be valued at another
-- CAPEX, or mixed with other years, without another simulation.
-- The investment is the whole project where there is one, and otherwise the battery.
-- noqa: disable=LT01
create type util.investment_year as (
    savings_pln double precision,
    discharge_mwh double precision,
    degraded util.battery_year[],
    generation_capex_pln double precision,
    generation_savings_pln double precision,
    steady_savings_pln double precision,
    other_income util.other_income
);
-- noqa: enable=LT01

-- Read back from an appraisal. What the project saves beyond the battery falls in its second year
-- by the PV's degradation, and that tells the degrading part from the steady one.
create function util.investment_year_of(p params.parameter_set, a util.appraisal)
returns util.investment_year
language plpgsql immutable as $$
declare
    growth double precision := 1 + p.price_growth_pct / 100;
    first_pln double precision := (a.project_flow[2]).savings_pln - (a.battery_flow[2]).savings_pln;
    second_pln double precision := (a.project_flow[3]).savings_pln - (a.battery_flow[3]).savings_pln;
    y util.investment_year;
begin
    y.savings_pln := a.economics -> 'annual_savings_pln';
    y.discharge_mwh := a.economics -> 'annual_discharge_mwh';
    y.degraded := array(
        select (
            f.capacity_kwh / (1000 * p.emax), f.savings_pln / growth ^ (f.year - 1), f.discharge_mwh
        )::util.battery_year
        from unnest(a.battery_flow) as f
        where f.year > 0 and p.emax > 0
    );
    y.generation_capex_pln := coalesce(
        (a.economics #>> '{project,capex_before_grant_pln}')::double precision
        - util.battery_capex_pln(p), 0
    );
    y.generation_savings_pln := coalesce(
        (first_pln - second_pln / growth) / nullif(p.pv_degradation_pct_per_year / 100, 0), 0
    );
    y.steady_savings_pln := coalesce(first_pln - y.generation_savings_pln, 0);
    y.other_income := (
        select (
            array_agg(f.reserve_income_pln order by f.year), array_agg(f.dsr_income_pln order by f.year)
        )::util.other_income
        from unnest(a.battery_flow) as f
        where f.year > 0
    );
    return y;
end $$;

-- Of a simulation. `degraded` is as util.appraise takes it.
create function util.simulated_investment_year(
    steps util.base_step[], p params.parameter_set, result util.summary_step[],
    degraded util.battery_year[], is_checked boolean
)
returns util.investment_year
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    cases text[] := '{without_battery, with_battery}'::text[]
        || case when util.pays_for_installed(p) then array['grid_only'] end;
begin
    if is_checked then
        perform util.check_invariants(result, p);
    end if;
    return util.investment_year_of(
        p, util.appraise(steps, p, result, util.bill(result, p, cases), degraded)
    );
end $$;

create function util.stored_investment_year(of_run bigint)
returns util.investment_year
language sql stable
begin atomic
    with flows as (
        select
            f.investment,
            array_agg(
                jsonb_populate_record(null::util.cash_year, to_jsonb(f)) order by f.year
            ) as flow
        from output.run_cash_flow as f
        where f.run_id = of_run
        group by f.investment
    )

    select
        util.investment_year_of(
            jsonb_populate_record(null::params.parameter_set, run.parameters),
            (run.economics, battery.flow, project.flow)::util.appraisal
        )
    from output.run
    inner join flows as battery on battery.investment = 'battery'
    left join flows as project on project.investment = 'project'
    where run.run_id = of_run;
end;

-- A year whose aged battery was not simulated takes the curve of one whose was: of the difference
-- between the two years, the aged battery keeps the share that it keeps of the known year.
create function util.degrading_like(y util.investment_year, known util.investment_year)
returns util.investment_year
language plpgsql immutable as $$
begin
    y.degraded := array(
        select (
            d.capacity_share,
            d.savings_pln + (y.savings_pln - known.savings_pln) * case
                when known.savings_pln > 0 then greatest(0, least(1, d.savings_pln / known.savings_pln))
                else d.capacity_share
            end,
            y.discharge_mwh * coalesce(d.discharge_mwh / nullif(known.discharge_mwh, 0), d.capacity_share)
        )::util.battery_year
        from unnest(known.degraded) as d
    );
    return y;
end $$;

create function util.flow_of(p params.parameter_set, y util.investment_year)
returns util.cash_year[]
language sql immutable
return util.cash_flow(
    p, y.savings_pln, y.discharge_mwh, y.degraded, y.generation_capex_pln, y.generation_savings_pln,
    y.steady_savings_pln, y.other_income
);

-- The figures if this year repeats throughout. OPEX and replacements move with capex_factor.
create function util.figures_of(
    p params.parameter_set, y util.investment_year, capex_factor double precision
)
returns jsonb
language plpgsql immutable as $$
begin
    p.capex_per_kwh := p.capex_per_kwh * capex_factor;
    p.capex_per_kw := p.capex_per_kw * capex_factor;
    p.capex_fixed_pln := p.capex_fixed_pln * capex_factor;
    y.generation_capex_pln := y.generation_capex_pln * capex_factor;
    return util.investment_figures(
        util.flow_of(p, y), y.savings_pln + y.generation_savings_pln + y.steady_savings_pln, p
    );
end $$;
