-- A rule refuses parameters that contradict one another. It may relate only parameters of one form,
-- because each form is saved on its own.
create function util.rule_model(p params.parameter_set)
returns void
language sql stable
begin atomic
    select util.refuse(
        'soc_min_above_max', 'soc_min ({soc_min}) must be below soc_max ({soc_max}).',
        'soc_min', p.soc_min::text, p.soc_max::text
    )
    where p.soc_min >= p.soc_max;
    select util.refuse(
        'soc_initial_above_max',
        'soc_initial ({soc_initial}) must not be above soc_max ({soc_max}).',
        'soc_initial', p.soc_initial::text, p.soc_max::text
    )
    where p.soc_initial > p.soc_max;
    select util.refuse(
        'period_reversed',
        'period_start ({period_start}) must not be after period_end ({period_end}).',
        'period_start', p.period_start::text, p.period_end::text
    )
    where p.period_start > p.period_end;
end;
