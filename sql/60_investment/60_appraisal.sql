-- The MW of PV and of wind that generate. A size counts only where the site has its profile.
create function util.installed_mw(
    steps util.base_step[], p params.parameter_set,
    out pv_mw double precision, out wind_mw double precision, out pv_peak_mw double precision,
    out wind_peak_mw double precision
)
language sql stable
begin atomic
    select
        p.moc_pv_pp * sign(max(p_pv_pp_mw)) + p.moc_pv_wz * sign(max(p_pv_wz_mw)) as pv_mw,
        p.moc_wiatr * sign(max(p_wiatr_mw)) as wind_mw,
        max(p_pv_pp_mw + p_pv_wz_mw) as pv_peak_mw,
        max(p_wiatr_mw) as wind_peak_mw
    from unnest(steps);
end;

-- The figures with the cash flows behind them. project_flow is null while generation is owned.
-- noqa: disable=LT01
create type util.appraisal as (
    economics jsonb, battery_flow util.cash_year[], project_flow util.cash_year[], warnings text[]
);
-- noqa: enable=LT01

create function util.battery_warnings(economics jsonb, p params.parameter_set)
returns setof text
language sql stable
begin atomic
    with e as (
        select figures.* from jsonb_to_record(economics) as figures (
            cycle_budget_status text, cycle_budget_pct numeric, cycles_per_year numeric,
            expected_life_years numeric, replacement_years integer[], fade_method text
        )
    )

    select format(
        'Cycle budget %s: %s cycles a year are %s%% of the %s that cycle_life allows for %s years.',
        cycle_budget_status, round(cycles_per_year), round(cycle_budget_pct),
        round(p.cycle_life / p.project_years), p.project_years
    )
    from e
    where cycle_budget_status <> 'OK'
    union all
    select format(
        'The battery lasts %s years, so the cash flow replaces it in year %s. Nothing is credited '
        'for the life that is left at the end.',
        round(expected_life_years, 1), array_to_string(replacement_years, ', ')
    )
    from e
    where cardinality(replacement_years) > 0
    union all
    select 'The savings of later years are scaled with the fading capacity, not simulated.'
    from e
    where fade_method = 'scaled';
end;

create function util.project_warnings(
    steps util.base_step[], p params.parameter_set, bill util.bill_row[]
)
returns setof text
language sql stable
begin atomic
    select
        case
            when plant.capex = 0 then format(
                'The whole project is credited with the savings of %s, but %s is 0.',
                plant.name, plant.parameter
            )
            else format(
                'The whole project pays for %s kW of %s, whose output peaks at %s kW. CAPEX is '
                'right only if the profile is that of 1 MW.',
                util.amount_text(1000 * plant.size_mw), plant.name,
                util.amount_text(1000 * plant.peak_mw)
            )
        end
    from util.installed_mw(steps, p) as i
    cross join lateral (
        values
        ('PV', 'capex_pv_per_kwp', p.capex_pv_per_kwp, i.pv_mw, i.pv_peak_mw),
        ('wind', 'capex_wind_per_kw', p.capex_wind_per_kw, i.wind_mw, i.wind_peak_mw)
    ) as plant (name, parameter, capex, size_mw, peak_mw)
    where
        plant.size_mw > 0
        and (plant.capex = 0 or plant.peak_mw / nullif(plant.size_mw, 0) not between 0.5 and 1.1)
    union all
    select format(
        'Of what generation saves in the period, %s PLN are excess-power fees that the grid-only '
        'case pays at the same contracted power. A site without generation might contract more '
        'instead, so the whole project may look better than it is.', util.amount_text(avoided_pln)
    )
    from (
        select
            sum(case bill_case when 'grid_only' then amount_pln else -amount_pln end) as avoided_pln
        from unnest(bill)
        where line = 'excess_power' and bill_case <> 'with_battery'
    ) as excess
    where
        avoided_pln > greatest(0, 0.05 * (
            util.cost_pln(bill, p, 'grid_only') - util.cost_pln(bill, p, 'without_battery')
        ));
end;

-- The investment case of a simulation whose bill has all three cases.
create function util.appraise(
    steps util.base_step[], p params.parameter_set, result util.summary_step[],
    bill util.bill_row[], simulate_fade boolean default true
)
returns util.appraisal
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    years double precision := util.years(result);
    without_pln double precision := util.cost_pln(bill, p, 'without_battery');
    savings_pln double precision := (without_pln - util.cost_pln(bill, p, 'with_battery')) / years;
    generation_pln double precision := (util.cost_pln(bill, p, 'grid_only') - without_pln) / years;
    yearly_mwh double precision := (select sum(discharge_mwh) from unnest(result)) / years;
    faded util.battery_year[] := '{}';
    generation_capex_pln double precision;
    project jsonb;
    a util.appraisal;
begin
    if simulate_fade then
        faded := util.faded_years(steps, p, without_pln, yearly_mwh);
    end if;
    a.battery_flow := util.cash_flow(p, savings_pln, yearly_mwh, faded);
    a.economics := util.economics(p, savings_pln, yearly_mwh, faded);
    a.warnings := array(select util.battery_warnings(a.economics, p));
    if p.capex_pv_per_kwp > 0 or p.capex_wind_per_kw > 0 then
        select 1000 * (pv_mw * p.capex_pv_per_kwp + wind_mw * p.capex_wind_per_kw)
        into generation_capex_pln from util.installed_mw(steps, p);
        a.project_flow :=
            util.cash_flow(p, savings_pln, yearly_mwh, faded, generation_capex_pln, generation_pln);
        project := util.investment_figures(a.project_flow, savings_pln + generation_pln);
        project := project || jsonb_build_object(
            'verdict', util.verdict('The whole project', project, p)
        );
        a.warnings := a.warnings || array(select util.project_warnings(steps, p, bill));
    end if;
    a.economics := a.economics || jsonb_build_object(
        'period_years', years,
        'annual_generation_savings_pln', generation_pln,
        'verdict', case
            when p.emax = 0 then 'There is no battery to appraise.'
            else util.verdict('The battery', a.economics, p)
        end,
        'project', project
    );
    return a;
end $$;

create function util.warn_short_period(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
language sql stable
begin atomic
    select format(
        'The period is %s days, less than a year: savings and cycles are scaled to a year '
        '(× %s), as if every season were like it.',
        trim_scale(round((365 * years)::numeric, 2)), round((1 / years)::numeric, 2)
    )
    from util.years(result) as years
    where years < 1;
end;
