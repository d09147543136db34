create function util.warn_no_tariff(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.joined(
        util.message(
            'no_tariff',
            'No tariff is set, so the bill is energy alone, without network fees, capacity fee or '
            'excise; these can change a battery''s case entirely. "energia tariff list" shows the '
            'tariffs.'
        ),
        case when cardinality(typed.names) > 0 then util.message(
            'rates_without_tariff', 'Without one these have no effect: {names}.', to_jsonb(typed)
        ) end
    )
    from (values (
        array(
            select name from jsonb_object_keys(util.rate_overrides(p)) as name
            order by name
        )
    )) as typed (names)
    where p.tariff = 'none' and (site is not null or cardinality(typed.names) > 0);
end;

create function util.warn_tariff(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language plpgsql stable as $$
declare
    r util.rates := util.rates(p);
begin
    if p.tariff = 'none' then
        return;
    elsif p.contracted_power_mw is null and r.tariff_group !~ '^G' then
        return query select util.message(
            'contract_assumed',
            'No contracted power is given, so the peak import is assumed: {without_kw:.1f} kW with '
            'generation, {grid_only_kw:.1f} kW from the grid alone. The battery''s case is billed '
            'for {battery_kw:.1f} kW, and charges within that. Set contracted_power_mw from the '
            'invoice.',
            jsonb_build_object(
                'without_kw', 1000 * max(grid_import_before_bess_mwh / dt_h),
                'grid_only_kw', 1000 * least(max((e_load_mwh - e_aux_mwh) / dt_h), p.pcc_import_mw),
                'battery_kw', 1000 * coalesce(
                    util.battery_contract_mw(p), max(grid_import_before_bess_mwh / dt_h)
                )
            )
        )
        from unnest(result);
    elsif p.contracted_power_mw is null and p.emax > 0 then
        return next util.message(
            'charging_limit_assumed',
            'No contracted power is given, so the battery charges within {limit_kw:.1f} kW, taken '
            'from the peak import without it. Set contracted_power_mw to allow more.',
            jsonb_build_object('limit_kw', 1000 * util.battery_contract_mw(p))
        );
    end if;
    if r.has_excess_power_fee and (result[1]).dt_h > 0.25 then
        return next util.message(
            'peaks_hidden',
            'The excess-power fee follows 15-minute peaks, which a load in steps of {minutes} '
            'minutes hides: the real fee is likely higher.',
            jsonb_build_object('minutes', (result[1]).dt_h * 60)
        );
    end if;
    if left(r.tariff_group, 1) = 'C' and (r.tariff_group ~ '^C1') = (p.contracted_power_mw > 0.04) then
        return next util.message(
            'wrong_power_class',
            'C1x groups are for up to 40 kW and C2x for more, but {tariff} is billed with '
            '{contracted_kw:.1f} kW.',
            jsonb_build_object('tariff', r.tariff, 'contracted_kw', 1000 * p.contracted_power_mw)
        );
    end if;
    if r.tariff_group ~ '^G' and p.vat_recoverable then
        return next util.message(
            'household_recovers_vat',
            '{tariff} is a household tariff, but the savings are net of VAT, as for a firm. A '
            'household cannot recover VAT: set vat_recoverable=false, and give CAPEX with VAT.',
            jsonb_build_object('tariff', r.tariff)
        );
    end if;
end $$;

create function util.warn_contract(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language plpgsql stable as $$
declare
    limit_kw double precision;
    peak_kw double precision;
begin
    if p.emax > 0 and (p.contract <> 'spot' or p.export_contract = 'fixed')
        and (p.strategy = 'price' or exists (select from unnest(result) where is_low or is_high))
    then
        return next util.joined(
            util.message(
                'trades_off_contract',
                'The battery trades on the TGE price, but the bill does not follow it '
                '(contract={contract}, export_contract={export_contract}), so those trades may '
                'lose money.',
                jsonb_build_object('contract', p.contract, 'export_contract', p.export_contract)
            ),
            case
                when p.strategy = 'price' then util.message('try_another', 'Try another strategy.')
                else util.message('turn_trades_off', 'procent_arbitrazu=0 turns them off.')
            end
        );
    end if;
    if p.export_contract = 'net_billing' then
        limit_kw := (util.rates(p)).net_billing_up_to_kw;
        peak_kw := (select max(e_gen_mwh / dt_h) * 1000 from unnest(result));
        if peak_kw > limit_kw then
            return next util.message(
                'too_large_for_net_billing',
                'Net-billing is for installations of up to {limit_kw} kW, but generation reaches '
                '{peak_kw:.0f} kW.', jsonb_build_object('limit_kw', limit_kw, 'peak_kw', peak_kw)
            );
        end if;
    end if;
end $$;
