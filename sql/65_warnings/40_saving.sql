-- Where a yearly saving is right by the bill, but is not what the battery would earn.

create function util.warn_short_period(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'short_period',
        'The period is {days} days, less than a year: savings and cycles are scaled to a year '
        '(× {factor:.2f}), as if every season were like it.',
        jsonb_build_object(
            'days', trim_scale(round((365 * years)::numeric, 2)), 'factor', 1 / years
        )
    )
    from util.years(result) as years
    where years < 1;
end;

create function util.warn_contract_not_kept(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    with r as materialized (select * from util.rates(p))

    select util.message(
        'contract_not_kept',
        'Import reaches {peak_kw:.1f} kW, above the contracted {contracted_kw:.1f} kW. {tariff} '
        'has no excess-power fee, so the bill and the saving count on a contract that the site '
        'does not keep.',
        jsonb_build_object(
            'peak_kw', 1000 * max(grid_import_after_bess_mwh / dt_h),
            'contracted_kw', 1000 * util.battery_contract_mw(p), 'tariff', p.tariff
        )
    )
    from unnest(result)
    where (select not r.has_excess_power_fee and r.tariff_group !~ '^G' from r)
    -- An assumed contract leaves no room for the auxiliary load.
    having max(grid_import_after_bess_mwh / dt_h) > util.battery_contract_mw(p) + p.aux_mw + 1e-9;
end;

-- `times` is the invoices for each month of the period. Short whole months come to a little over 1.
create function util.warn_scaled_excess_power(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language plpgsql stable as $$
declare
    times double precision;
begin
    if util.years(result) >= 1 or not (util.rates(p)).has_excess_power_fee then
        return;
    end if;
    select count(distinct date_trunc('month', ts_local)) / (12 * util.years(result)) into times
    from unnest(result)
    having bool_or(
        grid_import_before_bess_mwh / dt_h > p.contracted_power_mw + 1e-9
        or grid_import_after_bess_mwh / dt_h > util.battery_contract_mw(p) + 1e-9
    );
    if times > 1.1 then
        return next util.message(
            'excess_power_scaled',
            'A part of a month is billed for its ten largest excesses, but yearly figures count only '
            'its share of the ten, as if its days repeated all month. So the yearly excess-power '
            'fee, and what is saved of it, are estimates: use whole months.'
        );
    end if;
end $$;

create function util.warn_uneven_seasons(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'uneven_seasons',
        'The period is {years:.2f} years, so some seasons weigh more than others in the yearly '
        'saving. Use whole years.', jsonb_build_object('years', years)
    )
    from util.years(result) as years
    where years > 1 and abs(years - round(years)) > 0.1;
end;

create function util.warn_unserved_saving(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'unserved_load_in_saving',
        'The yearly saving includes {yearly_pln:,.0f} PLN that are on no invoice: the change in '
        'unserved load, valued at {cost_pln_mwh:,.0f} PLN/MWh (unserved_cost_pln_mwh).',
        jsonb_build_object(
            'yearly_pln', served.period_pln / util.years(result),
            'cost_pln_mwh', p.unserved_cost_pln_mwh
        )
    )
    from (
        select p.unserved_cost_pln_mwh * sum(unserved_before_bess_mwh - unserved_mwh) as period_pln
        from unnest(result)
        where p.pcc_import_mw is not null
    ) as served
    where abs(served.period_pln) >= 0.01;
end;

create function util.warn_initial_charge(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'free_initial_charge',
        '{share_pct:.0f}% of the discharge is the charge that the battery starts with '
        '(soc_initial). It costs nothing, and the yearly saving counts it again in each such '
        'period.',
        jsonb_build_object('share_pct', 100 * flows.given_mwh / flows.discharged_mwh)
    )
    from (
        select
            sum(discharge_mwh) as discharged_mwh,
            sum(discharge_mwh) - sum(charge_mwh) * util.eta_ch(p) * util.eta_dis(p) as given_mwh
        from unnest(result)
        -- The routes that take arrays have no site, and say this in their own terms.
        where site is not null and p.soc_initial > p.soc_min
    ) as flows
    where flows.given_mwh > 0.05 * flows.discharged_mwh + 1e-9;
end;

create function util.warn_vat_on_export(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'vat_on_export',
        'VAT is taken on the bill less export, so with vat_recoverable=false export is worth '
        '{vat_pct}% more than its price. If the site cannot add VAT to what it sells, lower '
        'export_factor or export_price_pln_mwh to match.',
        jsonb_build_object('vat_pct', (util.rates(p)).vat_pct)
    )
    from unnest(result)
    where
        not p.vat_recoverable and p.export_contract <> 'net_billing' and (util.rates(p)).vat_pct > 0
        and greatest(grid_export_after_bess_mwh, grid_export_before_bess_mwh) > 0
    having count(*) > 0;
end;
