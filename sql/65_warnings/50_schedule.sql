-- Below 1 PLN a gap is the bill's rounding.
create function util.solver_warnings(figures jsonb)
returns setof jsonb
language sql stable
begin atomic
    with f as (
        select given.* from jsonb_to_record(figures) as given (
            hit_time_limit boolean, gap_pln double precision, gap_pct numeric
        )
    )

    select util.message(
        'solver_time_limit',
        'The solver reached solver_time_limit_s before it was done, so this schedule may be far '
        'from the best. Raise the limit.'
    )
    from f
    where hit_time_limit
    union all
    select
        case
            when gap_pct is null then util.message(
                'solver_gap_no_saving',
                'The solver could not prove this schedule the best: another may save up to '
                '{gap_pln:,.0f} PLN more.', to_jsonb(f)
            )
            else util.message(
                'solver_gap',
                'The solver could not prove this schedule the best: another may save up to '
                '{gap_pln:,.0f} PLN more ({gap_pct:.1f}% of the saving).', to_jsonb(f)
            )
        end
    from f
    where gap_pln > 1 and (gap_pct > 1 or gap_pct is null);
end;

create function util.warn_scheduled(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'perfect_foresight',
        'The strategy optimal knows the whole period in advance, so its saving is a ceiling. '
        'mpc shows what a controller could do.'
    )
    where p.strategy = 'optimal' and p.emax > 0
    union all
    select util.message(
        'classes_by_perfect_forecast',
        'Capacity classes are won here with exact knowledge of load and generation. A forecast '
        'that errs loses many of them: mpc shows what a controller could win.'
    )
    where
        p.strategy = 'day_ahead' and p.forecast = 'perfect' and p.emax > 0
        and util.has_capacity_classes(util.rates(p), util.battery_contract_mw(p))
    union all
    select util.message(
        'mpc_hourly',
        'With hourly data mpc knows the mean load of the present hour at its start, which flatters '
        'it a little. A 15-minute load gives a more cautious figure.'
    )
    where p.strategy = 'mpc' and p.emax > 0 and (result[1]).dt_h = 1
    union all
    select util.message(
        'net_billing_approximated',
        'Under net-billing the solver values an export at what it adds to the deposit, as if all '
        'of that were spent, and it does not net within the hour. The bill is exact, but the '
        'schedule may not be the best, and no gap can be given.'
    )
    where util.is_scheduled(p) and p.emax > 0 and p.export_contract = 'net_billing'
    union all
    select util.message(
        'night_export',
        'On {days} working days the battery sells to the grid and buys back at a higher price '
        'within an hour, {sold_mwh:.1f} MWh in all: more import at night wins a cheaper capacity '
        'class. allow_night_export=false shows the saving without this.',
        jsonb_build_object('days', count(distinct local_date), 'sold_mwh', sum(sold_mwh))
    )
    from (
        select
            r.local_date,
            is_working_day and (select util.class_night_hours(p)) @> array[
                date_part('hour', util.on_clock(p.capacity_clock, ts_utc, ts_local))::integer
            ] as is_night,
            r.export_price_pln_mwh,
            least(r.discharge_mwh, r.grid_export_after_bess_mwh) as sold_mwh,
            min(r.import_price_pln_mwh) filter (where r.charge_from_grid_mwh > 0) over (
                order by r.ts_utc range between current row and interval '1 hour' following
            ) as bought_pln_mwh
        from unnest(result) as r
        where
            util.is_scheduled(p) and p.allow_night_export and p.strategy <> 'mpc'
            and (select util.has_capacity_classes(util.rates(p), util.battery_contract_mw(p)))
    ) as s
    where is_night and sold_mwh > 1e-9 and export_price_pln_mwh < bought_pln_mwh
    having count(*) > 0;
end;
