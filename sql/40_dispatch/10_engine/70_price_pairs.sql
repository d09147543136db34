-- One row is a step that is the cheap or the expensive half of a pair. Within a local day the i-th
-- cheapest step pairs with the i-th most expensive; on a tie the earlier step ranks first in both.
create function util.price_pairs(steps util.base_step[], p params.parameter_set)
returns table (
    step_no integer, is_cheap boolean, spread_pln_mwh double precision,
    threshold_pln_mwh double precision
)
language sql stable
begin atomic
    with ranked as (
        select
            s.step_no,
            s.local_date,
            s.local_hour,
            s.price_tge_pln,
            floor(p.cycles_per_day / s.dt_h + 1e-9)::bigint as most_pairs,
            row_number() over (
                partition by s.local_date order by s.price_tge_pln asc, s.step_no asc
            ) as from_cheapest,
            row_number() over (
                partition by s.local_date order by s.price_tge_pln desc, s.step_no asc
            ) as from_highest
        from unnest(steps) as s
        where util.arbi_size_mwh(p) > 0
    ),

    extremes as materialized (
        select * from ranked
        where least(from_cheapest, from_highest) <= most_pairs
    ),

    pairs as (
        select
            low.step_no as low_step_no,
            high.step_no as high_step_no,
            round((high.price_tge_pln - low.price_tge_pln)::numeric, 6)::double precision as spread,
            greatest(
                0,
                p.base_min_profit_pln_mwh
                + p.bonus_ch_window * (low.local_hour = any(p.bonus_hrs_ch))::integer
                + p.bonus_dis_window * (high.local_hour = any(p.bonus_hrs_dis))::integer
            ) as threshold
        from extremes as low
        inner join extremes as high
            on low.local_date = high.local_date and low.from_cheapest = high.from_highest
        where low.from_cheapest <= low.most_pairs and high.from_highest <= high.most_pairs
    )

    -- With a spread above zero no step can be in two pairs.
    select
        unnest(array[low_step_no, high_step_no]) as step_no,
        unnest(array[true, false]) as is_cheap,
        spread,
        threshold
    from pairs
    where spread > 0;
end;
