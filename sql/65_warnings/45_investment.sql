-- Warnings that need the appraisal, and so are called by util.assess itself.

create function util.battery_warnings(economics jsonb, p params.parameter_set)
returns setof jsonb
language sql stable
begin atomic
    with e as (
        select
            figures.*,
            p.cycle_life / p.project_years as allowed_cycles
        from jsonb_to_record(economics) as figures (
            cycle_budget_status text, cycles_per_year numeric, expected_life_years numeric,
            replacement_years integer[], fade_method text, residual_value_pln numeric
        )
    )

    select util.message(
        'cycle_budget_near',
        'At {cycles_per_year:.0f} cycles a year the battery just lasts the project; above '
        '{allowed_cycles:.0f} it must be replaced.', to_jsonb(e)
    )
    from e
    where cycle_budget_status in ('INFO', 'WARNING')
    union all
    select util.message(
        'cycle_budget_exceeded',
        'The battery makes {cycles_per_year:.0f} cycles a year. To last the project, cycle_life '
        'allows {allowed_cycles:.0f}.', to_jsonb(e)
    )
    from e
    where cycle_budget_status = 'EXCEEDED'
    union all
    select util.joined(
        util.message(
            'battery_replaced',
            'The battery lasts {expected_life_years:.1f} years, so the cash flow replaces it in '
            'year {replacement_years}.', to_jsonb(e)
        ),
        case when residual_value_pln >= 1 then util.message(
            'residual_value',
            'The life that is left at the end is credited with {residual_value_pln:,.0f} PLN '
            '(residual_value_pct).', to_jsonb(e)
        ) end
    )
    from e
    where cardinality(replacement_years) > 0
    union all
    select util.message(
        'degradation_scaled',
        'The savings of later years are scaled with the capacity that is left, not simulated.'
    )
    from e
    where fade_method = 'scaled';
end;

create function util.project_warnings(
    steps util.base_step[], p params.parameter_set, bill util.bill_row[], years double precision
)
returns setof jsonb
language sql stable
begin atomic
    with plants as (
        select plant.*
        from util.installed_mw(steps, p) as i
        cross join lateral (
            values
            ('capex_pv_per_kwp', p.capex_pv_per_kwp, 1000 * i.pv_mw, 1000 * i.pv_peak_mw),
            ('capex_wind_per_kw', p.capex_wind_per_kw, 1000 * i.wind_mw, 1000 * i.wind_peak_mw)
        ) as plant (parameter, capex, size_kw, peak_kw)
        where plant.size_kw > 0 and util.pays_for_installed(p)
        union all
        select
            'new_pv_mw' as parameter,
            1 as capex,
            1000 * p.new_pv_mw as size_kw,
            1000 * max(p_new_pv_mw) as peak_kw
        from unnest(steps)
        having p.new_pv_mw > 0
    ),

    avoided as (
        select
            line,
            sum(case bill_case when 'grid_only' then amount_pln else -amount_pln end) as period_pln,
            sum(case bill_case when 'grid_only' then counted_pln else -counted_pln end)
                as counted_pln
        from unnest(bill)
        where bill_case <> 'with_battery' and util.pays_for_installed(p)
        group by line
    )

    select util.message(
        'generation_is_free',
        'The whole project is credited with the savings of {size_kw:,.0f} kW of generation, but '
        '{parameter} is 0.', to_jsonb(plants)
    )
    from plants
    where capex = 0
    union all
    select util.message(
        'profile_not_of_1_mw',
        'By {parameter} the whole project pays for {size_kw:,.0f} kW, whose output peaks at '
        '{peak_kw:,.0f} kW. CAPEX is right only if the profile is that of 1 MW.', to_jsonb(plants)
    )
    from plants
    where capex > 0 and peak_kw / nullif(size_kw, 0) not between 0.5 and 1.1
    union all
    select util.message(
        'excess_power_in_project',
        'Of what generation saves in the period, {period_pln:,.0f} PLN are excess-power fees that '
        'the grid-only case pays at the same contracted power. A site without generation might '
        'contract more instead, so the whole project may look better than it is.', to_jsonb(avoided)
    )
    from avoided
    where
        line = 'excess_power' and counted_pln > greatest(0, 0.05 * (
            util.cost_pln(bill, p, 'grid_only') - util.cost_pln(bill, p, 'without_battery')
        ))
    union all
    select util.message(
        'unserved_load_in_project',
        'The whole project''s NPV counts {yearly_pln:,.0f} PLN a year that are on no invoice: load '
        'that the grid alone could not serve, valued at {cost_pln_mwh:,.0f} PLN/MWh '
        '(unserved_cost_pln_mwh).',
        jsonb_build_object(
            'yearly_pln', period_pln / years, 'cost_pln_mwh', p.unserved_cost_pln_mwh
        )
    )
    from avoided
    where line = 'unserved_load' and period_pln >= 0.01;
end;
