create function util.strategy_evening(steps util.base_step[], p params.parameter_set)
returns setof util.strategy_step
language sql stable
begin atomic
    select
        s.*,
        util.ask(util.surplus_to_store(s)) as charge,
        util.ask(
            further_mwh => util.deficit_to_cover(s),
            until_soc_mwh => case
                when s.local_hour < p.evening_start_hour or s.local_hour >= p.evening_end_hour
                    then util.oze_level_mwh(p, p.evening_reserve_fraction)
            end
        ) as discharge,
        null::double precision as peak_limit_mwh
    from util.step_limits(steps, p) as s;
end;

comment on function util.strategy_evening is
'Holds a reserve until the evening window.';

create function util.rule_evening(p params.parameter_set)
returns void
language sql stable
begin atomic
    select util.refuse(
        'evening_reversed',
        'evening_start_hour ({evening_start_hour}) must be before evening_end_hour '
        '({evening_end_hour}).',
        'evening_start_hour', p.evening_start_hour::text, p.evening_end_hour::text
    )
    where p.evening_start_hour >= p.evening_end_hour;
end;
