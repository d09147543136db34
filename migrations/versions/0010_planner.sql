call params.add_parameter(
    'form_dispatch', 'allow_night_export', 'Export from the battery at night', 'boolean', 'true',
    'When false, the battery does not export in the off-peak hours of a day with a capacity class.'
);

update params.parameter as p set meaning = reworded.meaning
from (
    values
    (
        'wear_cost_pln_mwh',
        'mpc, day_ahead, optimal: the least that a discharged MWh must earn. It is on no bill.'
    ),
    (
        'solver_time_limit_s',
        'optimal, day_ahead: the longest that planning may take.'
    )
) as reworded (name, meaning)
where p.name = reworded.name;

alter table output.schedule add column reasons smallint[];
comment on column output.schedule.reasons is
'Under mpc, what drove each step: 1 price, 2 capacity class, 3 peak, 4 surplus. Otherwise null.';
