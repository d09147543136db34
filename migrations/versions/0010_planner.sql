call params.add_parameter(
    'form_dispatch', 'allow_night_export', 'Export from the battery at night', 'boolean', 'true',
    'When false, the battery does not export in the off-peak hours of a day with a capacity class.'
);

alter table output.schedule add column reasons smallint[];
comment on column output.schedule.reasons is
'Under mpc, what drove each step: 1 price, 2 capacity class, 3 peak, 4 surplus. Otherwise null.';
