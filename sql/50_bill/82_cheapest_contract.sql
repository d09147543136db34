-- The contracted power that costs least, with the import as it is. This mirrors three lines of the
-- bill (network_fixed, transition_fee, excess_power), and a test holds it to them.

-- The contracts that keep a meter in its power class and within the connection, in kW. Past 16 kW
-- the capacity fee changes its form, and past 40 kW the tariff group does.
create function util.contract_range_kw(
    p params.parameter_set, present_kw double precision,
    out lowest_kw double precision, out highest_kw double precision
)
language sql immutable
begin atomic
    select
        case
            when present_kw > 40 + 1e-9 then least(41, present_kw)
            when present_kw > 16 + 1e-9 then least(17, present_kw)
            else least(1, present_kw)
        end as lowest_kw,
        greatest(present_kw, least(
            case when present_kw <= 16 + 1e-9 then 16 when present_kw <= 40 + 1e-9 then 40 end,
            1000 * p.pcc_import_mw, 'infinity'
        )) as highest_kw;
end;

-- One row is a case: the contract that it is billed for, the cheapest, and what that would save in
-- the period, counted as in util.cost_pln. There is no row where the tariff has no rate by the kW.
-- One more kW costs the fixed rate once a month, and saves it once for each charged hour above it.
-- So it is worth adding while such hours outnumber the months. Without an excess-power fee the
-- contract must cover the peak.
create function util.cheapest_contracts(result util.summary_step[], p params.parameter_set)
returns table (
    bill_case text, billed_kw double precision, cheapest_kw double precision,
    saving_pln double precision
)
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    r util.rates := util.rates(p);
    monthly_pln_kw double precision := r.network_fixed_pln_kw_month + r.transition_fee_pln_kw_month;
    excess_pln_kw double precision := r.network_fixed_pln_kw_month * r.has_excess_power_fee::integer;
begin
    if monthly_pln_kw = 0 then
        return;
    end if;
    return query
    with hours as materialized (
        select
            date_trunc('month', min(ts_local))::date as month,
            1000 * max(grid_import_before_bess_mwh / dt_h) as without_kw,
            1000 * max(grid_import_after_bess_mwh / dt_h) as with_kw
        from unnest(result)
        group by date_bin('1 hour', ts_utc, timestamptz '1990-01-01Z')
    ),
    shares as materialized (
        select * from util.period_months(
            (result[1]).ts_utc,
            (result[cardinality(result)]).ts_utc + (result[1]).dt_h * interval '1 hour'
        )
    ),
    period as (select sum(share) as months from shares),
    months as (
        select
            month,
            (array_agg(without_kw order by without_kw desc))[:10] as without_kw,
            (array_agg(with_kw order by with_kw desc))[:10] as with_kw
        from hours group by month
    ),
    charged as materialized (
        select c.name, h.kw, weight, sum(weight) over (partition by c.name order by h.kw desc) as hours
        from months inner join shares using (month),
            lateral (values ('without_battery', without_kw), ('with_battery', with_kw)) as c (name, top),
            unnest(c.top) with ordinality as h (kw, place),
            lateral (values (scale * util.excess_weight(h.place, share))) as w (weight)
    ),
    cases as (
        select name, max(kw) as peak_kw,
            max(kw) filter (where hours * excess_pln_kw > (period.months + 1e-9) * monthly_pln_kw) as even_kw
        from charged, period group by name
    )
    select name, billed.kw, cheapest.kw,
        util.vat_factor(p, r) * (
            (billed.kw - cheapest.kw) * monthly_pln_kw * period.months + excess_pln_kw * (
                select sum(weight * (greatest(0, h.kw - billed.kw) - greatest(0, h.kw - cheapest.kw)))
                from charged as h where h.name = cases.name
            )
        )
    from cases, period,
        coalesce(1000 * util.case_contract_mw(p, name), peak_kw) as billed (kw),
        util.contract_range_kw(p, billed.kw) as allowed,
        least(allowed.highest_kw, greatest(
            allowed.lowest_kw, case when excess_pln_kw = 0 then peak_kw else even_kw end
        )) as cheapest (kw);
end $$;

-- Returns the least yearly saving in PLN for which another contract is mentioned or advised: 0.1%
-- of the yearly bill, which is negative where the site earns more than it pays.
create function util.worth_mentioning_pln(yearly_bill_pln double precision)
returns double precision
language sql immutable
return greatest(1, 0.001 * abs(yearly_bill_pln));
