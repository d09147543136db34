-- The excise on a MWh of own generation that the site uses. The firm pays it to the tax office, so
-- it is on no invoice, bears no VAT, and is never in the seller's price.
create function util.own_use_excise_pln_mwh(p params.parameter_set)
returns double precision
language plpgsql stable as $$
begin
    p.excise_in_price := false;
    return case when p.excise_on_own_use then (util.rates(p)).excise_pln_mwh else 0 end;
end $$;

-- One row is a line of a month of a case; every line of output.bill_line is there, if only as 0.
-- The network lines follow the tariff regulation, Dz.U. 2022 poz. 2505, §25.
create function util.bill_rows(days util.metered_day[], p params.parameter_set, r util.rates)
returns setof util.bill_row
language sql stable
begin atomic
    with period as materialized (select * from util.period_months(days)),

    months as (
        select
            d.bill_case,
            date_trunc('month', d.local_date::timestamp)::date as month,
            sum(d.import_mwh) as import_mwh,
            sum(d.unserved_mwh) as unserved_mwh,
            greatest(0, sum(d.own_use_mwh)) as own_use_mwh,
            util.money(sum(d.energy_pln)) as energy_pln,
            util.money(sum(d.import_mwh) * r.excise_pln_mwh) as excise_pln,
            util.money(sum(d.export_pln)) as earned_pln,
            sum(d.network_variable_pln) as network_variable_pln
        from unnest(days) as d
        group by d.bill_case, month
    ),

    capacity as materialized (
        select
            c.bill_case,
            date_trunc('month', c.local_date::timestamp)::date as month,
            sum(c.fee_pln) as fee_pln
        from util.capacity_days(days, p, r) as c
        group by c.bill_case, month
    ),

    excess as materialized (select * from util.excess_power(days)),

    cases as materialized (
        select
            c.bill_case,
            1000 * c.contracted_mw as contracted_kw,
            case
                when util.has_capacity_classes(r, c.contracted_mw) then 0
                else util.flat_capacity_fee_pln(r, c.yearly_kwh)
            end as flat_capacity_pln
        from util.metered_cases(days, p) as c
    ),

    prosumer as (
        select
            bill_case,
            array_agg(month order by month) as months,
            array_agg(earned_pln order by month) as earned_pln,
            array_agg(
                util.deposit_payable_pln(p, r, energy_pln, excise_pln) order by month
            ) as payable_pln
        from months
        where p.export_contract = 'net_billing'
        group by bill_case
    ),

    deposits as materialized (
        select
            prosumer.bill_case,
            paid.month,
            paid.amount_pln * util.export_kept_share(p, r) as paid_pln,
            util.export_kept_share(p, r) * case
                when paid.month = prosumer.months[cardinality(prosumer.months)]
                    then util.deposit_carried(prosumer.payable_pln, prosumer.earned_pln, r)
            end as carried_pln
        from prosumer
        cross join lateral unnest(
            prosumer.months, util.deposit_paid(prosumer.payable_pln, prosumer.earned_pln, r)
        ) as paid (month, amount_pln)
    ),

    charges as materialized (
        select
            m.bill_case,
            m.month,
            l.line,
            util.money(l.amount_pln) as amount_pln,
            case
                when not period.has_part_months then util.money(l.amount_pln)
                when l.line = 'excess_power' then round((
                    period.scale * coalesce(excess.counted_kw, 0) * r.network_fixed_pln_kw_month
                )::numeric, 7)
                else util.money(l.amount_pln)
            end as counted_pln
        from months as m
        inner join period on m.month = period.month
        inner join cases as c on m.bill_case = c.bill_case
        left join capacity on m.bill_case = capacity.bill_case and m.month = capacity.month
        left join excess on m.bill_case = excess.bill_case and m.month = excess.month
        left join deposits as d on m.bill_case = d.bill_case and m.month = d.month
        cross join lateral (
            values
            ('energy', m.energy_pln),
            ('trade_fee', period.share * p.trade_fee_pln_month),
            ('export', -coalesce(d.paid_pln, m.earned_pln)),
            ('excise', m.excise_pln),
            ('network_fixed', period.share * (
                c.contracted_kw * r.network_fixed_pln_kw_month + r.network_fixed_pln_month
            )),
            ('network_variable', m.network_variable_pln),
            ('quality_fee', m.import_mwh * r.quality_fee_pln_mwh),
            ('oze_fee', m.import_mwh * r.oze_fee_pln_mwh),
            ('cogeneration_fee', m.import_mwh * r.cogeneration_fee_pln_mwh),
            ('capacity_fee', coalesce(capacity.fee_pln, period.share * c.flat_capacity_pln)),
            ('excess_power', coalesce(excess.excess_kw, 0) * r.network_fixed_pln_kw_month),
            ('transition_fee', period.share * c.contracted_kw * r.transition_fee_pln_kw_month),
            ('subscription', period.share * r.subscription_pln_month),
            ('unserved_load', m.unserved_mwh * p.unserved_cost_pln_mwh),
            ('deposit_carried', -coalesce(d.carried_pln, 0)),
            ('own_use_excise', m.own_use_mwh * util.own_use_excise_pln_mwh(p))
        ) as l (line, amount_pln)
    )

    select * from charges
    union all
    select
        c.bill_case,
        c.month,
        'vat' as line,
        round(sum(c.amount_pln) * r.vat_pct::numeric / 100, 2) as amount_pln,
        round(sum(c.amount_pln) * r.vat_pct::numeric / 100, 2)
        + round(sum(c.counted_pln - c.amount_pln) * r.vat_pct::numeric / 100, 7) as counted_pln
    from charges as c
    inner join output.bill_line as l on c.line = l.line
    where l.kind = 'net' and (c.line <> 'export' or util.export_lowers_vat(p))
    group by c.bill_case, c.month;
end;

create function util.bill_of(days util.metered_day[], p params.parameter_set)
returns util.bill_row[]
language plpgsql stable set plan_cache_mode = force_custom_plan set jit = off as $$
declare
    r util.rates := util.rates(p);
begin
    return array(select b from util.bill_rows(days, p, r) as b);
end $$;

-- The bill of a simulation, for some of its cases. `p` is the one that it was simulated with.
create function util.bill(
    result util.summary_step[], p params.parameter_set,
    cases text[] default '{grid_only, without_battery, with_battery}'
)
returns util.bill_row[]
language plpgsql stable as $$
begin
    return util.bill_of(util.metered(result, p, cases), p);
end $$;
