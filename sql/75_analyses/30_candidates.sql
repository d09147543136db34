-- The highest power worth trying, and the 75th percentile of the surplus where there is one.
create function util.site_powers(steps util.base_step[])
returns jsonb
language sql stable
begin atomic
    select jsonb_build_object(
        'peak_kw', 1000 * max(abs(e_delta_mwh) / dt_h),
        'generation_mwh', sum(e_gen_mwh),
        'surplus_p75_kw',
        1000 * percentile_cont(0.75) within group (order by e_surplus_mwh / dt_h)
        filter (where e_surplus_mwh > 1e-12)
    )
    from unnest(steps);
end;

-- util.economics, with the capex_per_kwh at which the NPV is zero. That is negative where even free
-- cells would not pay. The NPV is linear in it, so one more cash flow gives it exactly.
create function util.candidate_economics(
    p params.parameter_set, yearly_savings_pln double precision,
    yearly_discharge_mwh double precision, faded util.battery_year[] default '{}'
)
returns jsonb
language plpgsql immutable as $$
declare
    economics jsonb := util.economics(p, yearly_savings_pln, yearly_discharge_mwh, faded);
    unit params.parameter_set := p;
    npv_of_one_pln double precision;
begin
    unit.capex_per_kwh := 1;
    unit.capex_per_kw := 0;
    unit.capex_fixed_pln := 0;
    select sum(discounted_pln) into npv_of_one_pln
    from unnest(util.cash_flow(unit, 0, yearly_discharge_mwh));
    return economics || jsonb_build_object(
        'break_even_capex_per_kwh',
        p.capex_per_kwh - (economics -> 'npv_pln')::double precision / nullif(npv_of_one_pln, 0)
    );
end $$;

-- The NPV if fade took nothing off the savings: the most that simulating it could give.
create function util.unfaded_npv_pln(
    p params.parameter_set, yearly_savings_pln double precision,
    yearly_discharge_mwh double precision
)
returns double precision
language sql immutable
begin atomic
    select sum(discounted_pln)
    from unnest(util.cash_flow(
        p, yearly_savings_pln, yearly_discharge_mwh,
        array[(1e-9, yearly_savings_pln, yearly_discharge_mwh)::util.battery_year]
    ));
end;

-- The contracted power with the least fixed and excess-power fees for a simulation's import; null
-- under a tariff without that fee. One more kW costs the fixed rate once a month, and saves it once
-- for each charged hour above it. So it is worth adding while such hours outnumber the months.
create function util.cheapest_contract_kw(result util.summary_step[], p params.parameter_set)
returns double precision
language plpgsql stable set work_mem = '128MB' as $$
declare
    r util.rates := util.rates(p);
begin
    if not r.has_excess_power_fee or r.network_fixed_pln_kw_month = 0 then
        return null;
    end if;
    return (
        with hours as (
            select date_trunc('month', min(ts_local)) as month, sum(dt_h) as hours,
                max(grid_import_after_bess_mwh / dt_h) as import_mw
            from unnest(result)
            group by date_bin('1 hour', ts_utc, timestamptz '1990-01-01Z')
        ),
        months as (
            select round((sum(hours) / min(c.month_hours))::numeric, 9) as share
            from hours inner join input.calendar_day as c on c.local_date = month::date
            group by month
        ),
        placed as (
            select import_mw, row_number() over (partition by month order by import_mw desc) as place
            from hours
        )
        select 1000 * import_mw from placed where place <= 10 order by import_mw desc
        offset floor(
            (select sum(share) from months)
            * (1 + r.transition_fee_pln_kw_month / r.network_fixed_pln_kw_month)
        )
        limit 1
    );
end $$;

-- What sizing needs of one simulation, with fade scaled.
create function util.candidate(
    p params.parameter_set, result util.summary_step[], cost_without_pln double precision
)
returns jsonb
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    year util.battery_year := util.battery_year_of(result, p, cost_without_pln);
    totals jsonb := util.totals(result, p);
    peak_kw double precision := 1000 * (totals -> 'peak_import_mw')::double precision;
    reduction_kw double precision := round(
        1000 * (totals -> 'peak_import_without_battery_mw')::numeric - peak_kw::numeric, 6
    );
begin
    return util.candidate_economics(p, year.savings_pln, year.discharge_mwh) || jsonb_build_object(
        'unfaded_npv_pln', util.unfaded_npv_pln(p, year.savings_pln, year.discharge_mwh),
        'self_consumption_pct', totals -> 'self_consumption_pct',
        'self_sufficiency_pct', totals -> 'self_sufficiency_pct',
        'peak_import_kw', peak_kw,
        'peak_reduction_kw', reduction_kw,
        'cheapest_contract_kw', case
            when p.emax = 0 or reduction_kw > 0 or (totals -> 'discharge_peak_mwh')::numeric > 0
                then util.cheapest_contract_kw(result, p)
        end
    );
end $$;
