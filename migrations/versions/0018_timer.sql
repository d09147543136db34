call params.add_parameter(
    'form_dispatch', 'timer_charge_hours', 'Timer charges in', 'integers', '{22,23,0,1,2,3,4,5}',
    'The strategy timer charges from the grid in these local hours, within the contracted power.',
    minimum => 0, maximum => 23
);
call params.add_parameter(
    'form_dispatch', 'timer_discharge_hours', 'Timer discharges in', 'integers',
    '{7,8,9,10,11,12,13,14,15,16,17,18,19,20,21}',
    'The strategy timer discharges to the load in these local hours of working days.',
    minimum => 0, maximum => 23
);
call params.add_parameter(
    'form_dispatch', 'timer_spread_evenly', 'Timer spreads evenly', 'boolean', 'false',
    'If true, the strategy timer spreads a full battery evenly over the discharge hours between '
    'two charges. If false, it covers the load at once.'
);
call params.add_parameter(
    'form_dispatch', 'timer_charge_on_free_days', 'Timer charges on free days', 'boolean', 'true',
    'If false, the strategy timer charges from the grid on working days only. That leaves room for '
    'a weekend''s surplus, and helps Monday''s capacity class.'
);
