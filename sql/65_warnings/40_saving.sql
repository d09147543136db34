-- Where a yearly saving is right by the bill, but is not what the battery would earn.

create function util.warn_contracted_power(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
language plpgsql stable as $$
declare
    r util.rates := util.rates(p);
    contract_kw double precision := 1000 * util.battery_contract_mw(p);
    before_kw double precision;
    after_kw double precision;
    spare_kw double precision;
begin
    if r.tariff = 'none' or r.tariff_group ~ '^G' then
        return;
    end if;
    select 1000 * max(grid_import_before_bess_mwh / dt_h),
        1000 * max(grid_import_after_bess_mwh / dt_h)
    into before_kw, after_kw from unnest(result);
    spare_kw := 1000 * p.contracted_power_mw - greatest(before_kw, contract_kw);
    if spare_kw > 1e-6 then
        return next format(
            '%s PLN of the yearly saving need no battery: without one, import peaks at %s kW, so '
            'the contract of %s kW could be lowered anyway. Lower contracted_power_mw for a fair '
            'comparison.',
            util.amount_text(
                12 * spare_kw * (r.network_fixed_pln_kw_month + r.transition_fee_pln_kw_month)
                * case when p.vat_recoverable then 1 else 1 + r.vat_pct / 100 end
            ),
            round(before_kw::numeric, 1), round((1000 * p.contracted_power_mw)::numeric, 1)
        );
    end if;
    -- An assumed contract leaves no room for the standing draw.
    if not r.has_excess_power_fee and after_kw > contract_kw + 1000 * p.aux_mw + 1e-6 then
        return next format(
            'Import reaches %s kW, above the contracted %s kW. %s has no excess-power fee, so the '
            'bill and the saving count on a contract that the site does not keep.',
            round(after_kw::numeric, 1), round(contract_kw::numeric, 1), r.tariff
        );
    end if;
end $$;

-- Whole months come to a little over 1 where they are short, which is let pass.
create function util.warn_scaled_excess_power(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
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
        return next format(
            'A part of a month pays for its ten largest excesses as a whole month does. Scaled to '
            'a year, excess-power fees and what is saved of them may be up to %s times too high: '
            'use whole months.', round(times::numeric, 1)
        );
    end if;
end $$;

create function util.warn_uneven_seasons(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
language sql stable
begin atomic
    select format(
        'The period is %s years, so some seasons weigh more than others in the yearly saving. '
        'Use whole years.', round(years::numeric, 2)
    )
    from util.years(result) as years
    where years > 1 and abs(years - round(years)) > 0.1;
end;

create function util.warn_unserved_saving(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
language sql stable
begin atomic
    select format(
        'The yearly saving includes %s PLN that are on no invoice: the change in unserved load, '
        'valued at %s PLN/MWh (unserved_cost_pln_mwh).',
        util.amount_text(served.period_pln / util.years(result)),
        util.amount_text(p.unserved_cost_pln_mwh)
    )
    from (
        select p.unserved_cost_pln_mwh * sum(unserved_before_bess_mwh - unserved_mwh) as period_pln
        from unnest(result)
        where p.pcc_import_mw is not null
    ) as served
    where abs(served.period_pln) >= 0.01;
end;

-- The routes that take arrays have no site, and say this in their own terms.
create function util.warn_initial_charge(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
language sql stable
begin atomic
    select format(
        '%s%% of the discharge is the charge that the battery starts with (soc_initial). It costs '
        'nothing, and the yearly saving counts it again in each such period.',
        round(100 * flows.given_mwh / flows.discharged_mwh)
    )
    from (
        select
            sum(discharge_mwh) as discharged_mwh,
            sum(discharge_mwh) - sum(charge_mwh) * util.eta_ch(p) * util.eta_dis(p) as given_mwh
        from unnest(result)
        where site is not null and p.soc_initial > p.soc_min
    ) as flows
    where flows.given_mwh > 0.05 * flows.discharged_mwh + 1e-9;
end;

create function util.warn_vat_on_export(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof text
language sql stable
begin atomic
    select format(
        'VAT is taken on the bill less export, so with vat_recoverable=false export is worth %s%% '
        'more than its price. If the site cannot add VAT to what it sells, lower export_factor or '
        'export_price_pln_mwh to match.', (util.rates(p)).vat_pct
    )
    from unnest(result)
    where
        not p.vat_recoverable and p.export_contract <> 'net_billing' and (util.rates(p)).vat_pct > 0
        and greatest(grid_export_after_bess_mwh, grid_export_before_bess_mwh) > 0
    having count(*) > 0;
end;
