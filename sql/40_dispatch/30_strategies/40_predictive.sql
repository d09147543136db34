-- The energy in the cells that a step must leave for costlier deficits later in its day. Surplus
-- that arrives in between counts towards them. The arrays hold the day's steps in time order.
create function util.energy_to_hold(
    step integer, price double precision[],
    wanted_mwh double precision[], arriving_mwh double precision[], usable_mwh double precision
)
returns double precision
language plpgsql immutable as $$
declare
    held double precision := 0;
begin
    for later in reverse cardinality(price) .. step + 1 loop
        if arriving_mwh[later] > 0 then
            held := greatest(0, held - arriving_mwh[later]);
        elsif price[later] > price[step] then
            held := least(usable_mwh, held + wanted_mwh[later]);
        end if;
    end loop;
    return held;
end $$;

create function util.strategy_predictive(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(util.surplus_to_store(s)) as charge,
        util.ask(
            further_mwh => util.deficit_to_cover(s),
            until_soc_mwh => util.oze_level_mwh(p, 0) + case
                when util.deficit_to_cover(s) > 0 then util.energy_to_hold(
                    (row_number() over day)::integer,
                    array_agg(s.import_price_pln_mwh) over day,
                    array_agg(
                        least(util.deficit_to_cover(s), s.discharge_limit_mwh) / util.eta_dis(p)
                    ) over day,
                    array_agg(
                        least(util.surplus_to_store(s), s.charge_limit_mwh) * util.eta_ch(p)
                    ) over day,
                    util.oze_level_mwh(p, 1) - util.oze_level_mwh(p, 0)
                )
            end
        ) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s
    window day as (
        partition by s.local_date order by s.step_no
        rows between unbounded preceding and unbounded following
    );
end;

comment on function util.strategy_predictive is
'Knows the day ahead and holds its energy for the most expensive deficits.';
