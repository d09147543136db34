-- Stages 01 to 04 on a schedule given by value: a flow for each step, positive to charge.
-- A rule strategy takes null.
create function util.replay(
    steps util.base_step[], p params.parameter_set, flow_mwh double precision[]
)
returns util.summary_step[]
language plpgsql as $$
declare
    result util.summary_step[];
begin
    perform util.offer_schedule(flow_mwh);
    result := util.simulate(steps, p);
    perform util.offer_schedule(null);
    return result;
end $$;

-- What the solver minimises: the lines of the bill that dispatch can move, and wear.
create function util.dispatch_cost_pln(
    bill util.bill_row[], p params.parameter_set, discharge_mwh double precision
)
returns double precision
language sql stable
begin atomic
    select
        discharge_mwh * p.wear_cost_pln_mwh + sum(b.amount_pln * case
            when p.vat_recoverable or b.line = 'unserved_load' then 1 else 1 + r.vat_pct / 100
        end)
    from unnest(bill) as b
    cross join util.rates(p) as r
    where b.bill_case = 'with_battery' and (
        b.line in (
            'energy', 'export', 'excise', 'network_variable', 'quality_fee', 'oze_fee',
            'cogeneration_fee', 'excess_power', 'unserved_load'
        )
        or (b.line = 'capacity_fee' and util.has_capacity_classes(r, util.battery_contract_mw(p)))
    );
end;

-- The solver's own figures, held against the bill of the replay. The gap is how much more any
-- dispatch could save at most over the period, wear counted. Net-billing has no true bound.
create function util.solver_figures(
    solver jsonb, p params.parameter_set, result util.summary_step[], bill util.bill_row[]
)
returns jsonb
language plpgsql stable as $$
declare
    discharge_mwh double precision;
    replayed_pln double precision;
    saving_pln double precision;
    gap_pln double precision;
begin
    if solver is null then
        return null;
    elsif p.export_contract = 'net_billing' then
        solver := solver || '{"objective_pln": null, "bound_pln": null}';
    end if;
    discharge_mwh := (select sum(r.discharge_mwh) from unnest(result) as r);
    replayed_pln := util.dispatch_cost_pln(bill, p, discharge_mwh);
    saving_pln := util.cost_pln(bill, p, 'without_battery') - util.cost_pln(bill, p, 'with_battery')
        - discharge_mwh * p.wear_cost_pln_mwh;
    if solver ->> 'bound_pln' is not null then
        gap_pln := greatest(0, replayed_pln - (solver -> 'bound_pln')::double precision);
    end if;
    return solver || jsonb_build_object(
        'replayed_pln', replayed_pln,
        'gap_pln', gap_pln,
        'gap_pct', case when saving_pln > 0 then util.pct(gap_pln, saving_pln) end
    );
end $$;

-- Below 1 PLN a gap is the bill's rounding.
create function util.solver_warnings(figures jsonb)
returns setof text
language sql stable
begin atomic
    with f as (
        select given.* from jsonb_to_record(figures) as given (
            hit_time_limit boolean, gap_pln double precision, gap_pct numeric
        )
    )

    select
        'The solver reached solver_time_limit_s before it was done, so this schedule may be far '
        'from the best. Raise the limit.'
    from f
    where hit_time_limit
    union all
    select format(
        'The solver could not prove this schedule the best: another may save up to %s PLN more%s.',
        util.amount_text(gap_pln), ' (' || round(gap_pct, 1) || '% of the saving)'
    )
    from f
    where gap_pln > 1 and (gap_pct > 1 or gap_pct is null);
end;

create function util.warn_scheduled(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language sql stable
begin atomic
    select
        'The strategy optimal knows the whole period in advance, so its saving is a ceiling. '
        'day_ahead shows what a controller could do.'
    where p.strategy = 'optimal' and p.emax > 0
    union all
    select
        'Capacity classes are won here with exact knowledge of load and generation. A forecast '
        'that errs loses many of them: forecast=persistence gives the cautious figure.'
    where
        p.strategy = 'day_ahead' and p.forecast = 'perfect' and p.emax > 0
        and util.has_capacity_classes(util.rates(p), util.battery_contract_mw(p))
    union all
    select
        'Under net-billing the solver values an export at what it adds to the deposit, as if all '
        'of that were spent, and it does not net within the hour. The bill is exact, but the '
        'schedule may not be the best, and no gap can be given.'
    where util.is_scheduled(p) and p.emax > 0 and p.export_contract = 'net_billing'
    union all
    select format(
        'On %s working days the battery sells to the grid and buys back dearer within an hour, '
        '%s MWh in all: more import at night wins a cheaper capacity class. '
        'allow_battery_export=false shows the saving without this.',
        count(distinct local_date), round(sum(sold_mwh)::numeric, 1)
    )
    from (
        select
            r.local_date,
            r.is_working_day,
            r.export_price_pln_mwh,
            least(r.discharge_mwh, r.grid_export_after_bess_mwh) as sold_mwh,
            min(r.import_price_pln_mwh) filter (where r.charge_from_grid_mwh > 0) over (
                order by r.ts_utc range between current row and interval '1 hour' following
            ) as bought_pln_mwh
        from unnest(result) as r
        where
            util.is_scheduled(p)
            and (select util.has_capacity_classes(util.rates(p), util.battery_contract_mw(p)))
    ) as s
    where is_working_day and sold_mwh > 1e-9 and export_price_pln_mwh < bought_pln_mwh
    having count(*) > 0;
end;
