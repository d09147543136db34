-- Values that are allowed, but look as if they were typed in another unit.

create function util.unit_slip(name text, unit text, value double precision, likely_unit text)
returns jsonb
language sql immutable
return util.message(
    'unit_slip', '{name} is in {unit}, but {value} looks like {likely_unit}.',
    jsonb_build_object('name', name, 'unit', unit, 'value', value, 'likely_unit', likely_unit)
);

-- Invoices and tariffs print most prices by the kWh, and some fixed rates by the MW. Offers are
-- quoted by the kWh or by the MWh. A list is judged by its largest item.
create function util.warn_price_units(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    with in_use as materialized (
        select
            to_jsonb(p) - array[
                case when p.contract <> 'fixed' then 'fixed_price_pln_mwh' end,
                case when p.contract <> 'zones' then 'zone_prices_pln_mwh' end,
                case when p.export_contract <> 'fixed' then 'export_price_pln_mwh' end
            ] || to_jsonb(util.rates(p)) as given
    )

    select util.unit_slip(v.name, parameter.unit, a.amount, v.likely_unit)
    from (
        values
        ('fixed_price_pln_mwh', 0, 3, 'PLN/kWh'),
        ('zone_prices_pln_mwh', 0, 3, 'PLN/kWh'),
        ('export_price_pln_mwh', 0, 3, 'PLN/kWh'),
        ('margin_pln_mwh', 0, 0.5, 'PLN/kWh'),
        ('export_margin_pln_mwh', 0, 0.5, 'PLN/kWh'),
        ('wear_cost_pln_mwh', 0, 0.5, 'PLN/kWh'),
        ('base_min_profit_pln_mwh', 0, 0.9, 'PLN/kWh'),
        ('sell_threshold_pln_mwh', 0, 3, 'PLN/kWh'),
        ('network_variable_pln_mwh', 0, 3, 'PLN/kWh'),
        ('quality_fee_pln_mwh', 0, 3, 'PLN/kWh'),
        ('capacity_fee_pln_mwh', 0, 3, 'PLN/kWh'),
        ('oze_fee_pln_mwh', 0, 0.1, 'PLN/kWh'),
        ('cogeneration_fee_pln_mwh', 0, 0.1, 'PLN/kWh'),
        ('excise_pln_mwh', 0, 0.1, 'PLN/kWh'),
        ('network_fixed_pln_kw_month', 0, 0.1, 'PLN/W'),
        ('network_fixed_pln_kw_month', 1000, 1e12, 'PLN/MW'),
        ('capex_per_kwh', 0, 10, 'PLN/Wh'),
        ('capex_per_kwh', 50000, 1e12, 'PLN/MWh'),
        ('capex_per_kw', 50000, 1e12, 'PLN/MW'),
        ('capex_pv_per_kwp', 0, 10, 'PLN/Wp'),
        ('capex_pv_per_kwp', 50000, 1e12, 'PLN/MWp'),
        ('capex_wind_per_kw', 50000, 1e12, 'PLN/MW')
    ) as v (name, above, below, likely_unit)
    cross join in_use
    inner join params.parameter on v.name = parameter.name
    cross join lateral (
        select max(item::double precision) as amount
        from jsonb_path_query(in_use.given -> v.name, '$[*] ? (@.type() == "number")') as item
    ) as a
    where a.amount > v.above and a.amount < v.below
    order by parameter.position;
end;

-- 1.5% typed as 0.015.
create function util.warn_shares(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'share_for_per_cent', '{name} is in per cent, so {value} means {value}%, not {meant}%.',
        jsonb_build_object(
            'name', v.name, 'value', a.amount, 'meant', trim_scale(100 * a.amount)
        )
    )
    from (
        values
        ('opex_pct', 0.1), ('price_growth_pct', 0.1), ('degradation_year1_pct', 0.1),
        ('degradation_pct_per_year', 0.1), ('vat_pct', 1), ('grant_pct', 1),
        ('replacement_cost_pct', 1), ('procent_arbitrazu', 1), ('residual_value_pct', 1),
        ('income_tax_pct', 1), ('depreciation_pct', 1), ('loan_share_pct', 1),
        ('loan_rate_pct', 0.2), ('pv_degradation_pct_per_year', 0.05)
    ) as v (name, below)
    cross join to_jsonb(p) as given
    cross join lateral (values ((given ->> v.name)::numeric)) as a (amount)
    where a.amount > 0 and a.amount < v.below;
end;

-- kW typed as MW: a size that is many times what the site could use. Defaults are not judged.
create function util.warn_sizes(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    with peak as materialized (
        select max(e_load_mwh / dt_h) as load_mw from unnest(result)
    )

    select util.message(
        'size_out_of_scale',
        '{name} is {value} {unit}, while the load peaks at {peak_kw:,.1f} kW. Check that it is not '
        'in {likely_unit}.',
        jsonb_build_object(
            'name', v.name, 'value', changed -> v.name, 'unit', v.unit,
            'peak_kw', 1000 * peak.load_mw, 'likely_unit', overlay(v.unit placing 'k' from 1)
        )
    )
    from (
        values
        ('contracted_power_mw', 'MW', 30), ('contracted_power_with_battery_mw', 'MW', 30),
        ('peak_limit_mw', 'MW', 30), ('pcc_import_mw', 'MW', 100), ('emax', 'MWh', 100),
        ('moc_pv_pp', 'MW', 100), ('moc_pv_wz', 'MW', 100), ('moc_wiatr', 'MW', 100),
        ('new_pv_mw', 'MW', 100)
    ) as v (name, unit, times)
    cross join peak
    cross join params.changed_from_defaults(to_jsonb(p)) as changed
    where
        site is not null and peak.load_mw > 0
        and (changed ->> v.name)::double precision > v.times * peak.load_mw;
end;
