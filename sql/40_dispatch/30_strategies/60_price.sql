create function util.strategy_price(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(case
            when s.price_tge_pln < p.buy_threshold_pln_mwh then s.charge_limit_mwh
            when s.price_tge_pln > p.sell_threshold_pln_mwh
                then s.e_surplus_mwh - s.export_limit_mwh
            else util.surplus_to_store(s)
        end) as charge,
        util.ask(case
            when s.price_tge_pln < p.buy_threshold_pln_mwh then 0
            when s.price_tge_pln > p.sell_threshold_pln_mwh then s.discharge_limit_mwh
            else util.deficit_to_cover(s)
        end) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s;
end;

comment on function util.strategy_price is
'Buys below one price, sells above another, and is greedy between them.';

create function util.rule_price(p params.parameter_set)
returns void
language sql stable
begin atomic
    select util.refuse(
        'thresholds_reversed',
        'buy_threshold_pln_mwh ({buy_threshold_pln_mwh}) must not be above sell_threshold_pln_mwh '
        '({sell_threshold_pln_mwh}).',
        'buy_threshold_pln_mwh', p.buy_threshold_pln_mwh::text, p.sell_threshold_pln_mwh::text
    )
    where p.buy_threshold_pln_mwh > p.sell_threshold_pln_mwh;
end;
