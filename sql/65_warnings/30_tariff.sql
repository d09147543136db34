create function util.warn_tariff(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language plpgsql stable as $$
declare
    r util.rates := util.rates(p);
    overrides text :=
        (select string_agg(name, ', ') from jsonb_object_keys(util.rate_overrides(p)) as name);
begin
    if p.tariff = 'none' then
        if site is not null or overrides is not null then
            return next 'No tariff is set, so the bill is energy alone, without network fees, '
                'capacity fee or excise; these can change a battery''s case entirely. '
                '"energia tariff list" shows the tariffs.'
                || coalesce(' Without one these have no effect: ' || overrides || '.', '');
        end if;
        return;
    end if;
    if p.contracted_power_mw is null and r.tariff_group !~ '^G' then
        return next (
            select format(
                'No contracted power is given, so the peak import is assumed: %s kW with '
                'generation, %s kW from the grid alone. The battery''s case is billed for %s kW, and '
                'charges within that. Set contracted_power_mw from the invoice.',
                round(max(grid_import_before_bess_mwh / dt_h * 1000)::numeric, 1),
                round((least(max((e_load_mwh - e_aux_mwh) / dt_h), p.pcc_import_mw) * 1000)::numeric, 1),
                round((coalesce(
                    util.battery_contract_mw(p), max(grid_import_before_bess_mwh / dt_h)
                ) * 1000)::numeric, 1)
            )
            from unnest(result)
        );
    elsif p.contracted_power_mw is null and p.emax > 0 then
        return next format(
            'No contracted power is given, so the battery charges within %s kW, taken from the '
            'peak import without it. Set contracted_power_mw to allow more.',
            round((util.battery_contract_mw(p) * 1000)::numeric, 1)
        );
    end if;
    if r.has_excess_power_fee and (result[1]).dt_h > 0.25 then
        return next format(
            'The excess-power fee follows 15-minute peaks, which a load in steps of %s minutes '
            'hides: the real fee is likely higher.', (result[1]).dt_h * 60
        );
    end if;
    if left(r.tariff_group, 1) = 'C' and (r.tariff_group ~ '^C1') = (p.contracted_power_mw > 0.04) then
        return next format(
            'C1x groups are for up to 40 kW and C2x for more, but %s is billed with %s kW.',
            r.tariff, round((p.contracted_power_mw * 1000)::numeric, 1)
        );
    end if;
end $$;

create function util.warn_contract(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language plpgsql stable as $$
declare
    limit_kw double precision;
    peak_kw double precision;
begin
    if p.emax > 0 and (p.contract <> 'spot' or p.export_contract = 'fixed')
        and (p.strategy = 'price' or exists (select from unnest(result) where is_low or is_high))
    then
        return next format(
            'The battery trades on the TGE price, but the bill does not follow it (contract=%s, '
            'export_contract=%s), so those trades may lose money. %s', p.contract, p.export_contract,
            case when p.strategy = 'price' then 'Try another strategy.'
                 else 'procent_arbitrazu=0 turns them off.' end
        );
    end if;
    if p.export_contract = 'net_billing' then
        limit_kw := (util.rates(p)).net_billing_up_to_kw;
        peak_kw := (select max(e_gen_mwh / dt_h) * 1000 from unnest(result));
        if peak_kw > limit_kw then
            return next format(
                'Net-billing is for installations of up to %s kW, but generation reaches %s kW.',
                limit_kw, round(peak_kw::numeric)
            );
        end if;
    end if;
end $$;

-- Invoices and tariffs print most prices by the kWh, and some fixed rates by the MW.
create function util.warn_price_units(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language sql stable
begin atomic
    with r as materialized (select * from util.rates(p))

    select distinct format('%s is in PLN/MWh, but %s looks like PLN/kWh.', v.name, a.amount)
    from r
    cross join lateral (
        values
        (
            'fixed_price_pln_mwh',
            case when p.contract = 'fixed' then array[p.fixed_price_pln_mwh] end
        ),
        ('zone_prices_pln_mwh', case when p.contract = 'zones' then p.zone_prices_pln_mwh end),
        (
            'export_price_pln_mwh',
            case when p.export_contract = 'fixed' then array[p.export_price_pln_mwh] end
        ),
        ('network_variable_pln_mwh', r.network_variable_pln_mwh),
        ('quality_fee_pln_mwh', array[r.quality_fee_pln_mwh]),
        ('capacity_fee_pln_mwh', array[r.capacity_fee_pln_mwh])
    ) as v (name, amounts)
    cross join lateral (select max(amount) as amount from unnest(v.amounts) as amount) as a
    where a.amount > 0 and a.amount < 3
    union all
    select format(
        'network_fixed_pln_kw_month is in PLN/kW, but %s looks like PLN/MW.',
        network_fixed_pln_kw_month
    )
    from r
    where network_fixed_pln_kw_month > 1000;
end;
