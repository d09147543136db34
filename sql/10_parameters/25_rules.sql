-- A rule returns a message for each way in which parameters contradict one another. It may relate
-- only parameters of one form, because each form is saved on its own.
create function util.rule_model(p params.parameter_set)
returns setof text
language sql stable
begin atomic
    select format('soc_min (%s) must be below soc_max (%s).', p.soc_min, p.soc_max)
    where p.soc_min >= p.soc_max
    union all
    select format('soc_initial (%s) must not be above soc_max (%s).', p.soc_initial, p.soc_max)
    where p.soc_initial > p.soc_max
    union all
    select format(
        'period_start (%s) must not be after period_end (%s).', p.period_start, p.period_end
    )
    where p.period_start > p.period_end;
end;
