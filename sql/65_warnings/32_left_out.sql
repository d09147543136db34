-- Where the law or the tariff asks for something that the bill leaves out.

-- Only a run on a tariff's newest rates is told: who picks an earlier year knows that it is past.
create function util.expired_rates(p params.parameter_set, today date)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'rates_expired',
        'The newest rates of {tariff} expired on {last_day}, so the bill is not at today''s rates. '
        'Add the present ones as a tariff of your own.',
        jsonb_build_object('tariff', p.tariff, 'last_day', max(valid_to))
    )
    from input.tariff_rate
    where tariff = p.tariff
    having max(valid_to) < today and (p.tariff_year < date_part('year', max(valid_to))) is not true;
end;

create function util.warn_expired_rates(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.expired_rates(p, (now() at time zone 'Europe/Warsaw')::date);
end;

create function util.warn_resale(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'prosumer_resale',
        'Under net-billing the battery charges {bought_kwh:,.1f} kWh from the grid and exports '
        '{sold_kwh:,.1f} kWh. A prosumer may probably not resell energy bought from the grid: set '
        'allow_battery_export=false or allow_grid_charging=false.',
        jsonb_build_object('bought_kwh', flows.bought_kwh, 'sold_kwh', flows.sold_kwh)
    )
    from (
        select
            1000 * sum(charge_from_grid_mwh) as bought_kwh,
            1000 * sum(least(discharge_mwh, grid_export_after_bess_mwh)) as sold_kwh
        from unnest(result)
        where p.export_contract = 'net_billing'
    ) as flows
    where least(flows.bought_kwh, flows.sold_kwh) > 1e-6;
end;

-- The generators' size is that of the parameters, where the site has their profiles. A profile that
-- was not scaled to 1 MW gives itself away: by an output above that size, or never above 100 kW.
create function util.warn_own_use_excise(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language plpgsql stable as $$
declare
    size_mw double precision;
    own_use_mwh double precision;
begin
    if p.excise_on_own_use or p.tariff = 'none' then
        return;
    end if;
    select
        greatest(max(e_gen_mwh / dt_h), p.new_pv_mw + (
            select coalesce(sum(plant.mw), 0)
            from (values ('pv_pp', p.moc_pv_pp), ('pv_wz', p.moc_pv_wz), ('wiatr', p.moc_wiatr))
                as plant (profile, mw)
            where util.span((site, plant.profile)) is not null
                and plant.profile not in (select series from util.plants(site, p) where is_size_unknown)
                or (site is null and plant.profile = 'pv_pp')
        )),
        sum(e_gen_mwh - curtailed_mwh - grid_export_after_bess_mwh)
    into size_mw, own_use_mwh
    from unnest(result)
    having max(e_gen_mwh / dt_h) > 0.1;
    p.excise_on_own_use := true;
    if size_mw > 1 + 1e-9 and own_use_mwh > 1e-9 and (util.rates(p)).tariff_group !~ '^G' then
        return next util.message(
            'own_use_excise',
            'The generators total {size_mw:,.2f} MW. Above 1 MW a firm owes excise on the generation '
            'that it uses too, here about {excise_pln:,.0f} PLN a year. Set excise_on_own_use=true '
            'to count it.',
            jsonb_build_object(
                'size_mw', size_mw,
                'excise_pln', own_use_mwh * util.own_use_excise_pln_mwh(p) / util.years(result)
            )
        );
    end if;
end $$;

create function util.warn_new_pv(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'reactive_energy',
        'PV lowers the import of active energy, but not of reactive energy. That can bring a fee '
        'for reactive energy, which this bill leaves out.'
    )
    where p.new_pv_mw > 0 and ((util.rates(p)).tariff_group ~ '^G') is not true
    union all
    select util.message(
        'assumed_pv_capex',
        'New PV is assumed to cost {price_pln_kwp:,.0f} PLN/kWp. Set capex_new_pv_per_kwp from an '
        'offer.', jsonb_build_object('price_pln_kwp', util.default_pv_price_pln_kwp(p))
    )
    where p.capex_new_pv_per_kwp is null and p.capex_pv_per_kwp = 0 and exists (
        select from util.new_pv_sizes(p)
        where size_mw > 0 and not has_own_price
    );
end;
