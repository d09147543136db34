call params.add_form('form_zmienne', 'Site and battery size');
call params.add_parameter(
    'form_zmienne', 'emax', 'Battery capacity', 'number', '2',
    'Nameplate capacity; 0 is no battery.',
    unit => 'MWh', minimum => 0, maximum => 10000
);
call params.add_parameter(
    'form_zmienne', 'procent_arbitrazu', 'Arbitrage share', 'number', '50',
    'Part of the capacity in the ARBI track; the rest is the OZE track.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_zmienne', 'moc_pv_pp', 'South-facing PV', 'number', '1',
    'Installed power; multiplies the pv_pp profile.',
    unit => 'MW', minimum => 0, maximum => 10000
);
call params.add_parameter(
    'form_zmienne', 'moc_pv_wz', 'East-west PV', 'number', '1',
    'Installed power; multiplies the pv_wz profile.',
    unit => 'MW', minimum => 0, maximum => 10000
);
call params.add_parameter(
    'form_zmienne', 'moc_wiatr', 'Wind', 'number', '1',
    'Installed power; multiplies the wiatr profile.',
    unit => 'MW', minimum => 0, maximum => 10000
);
call params.add_parameter(
    'form_zmienne', 'zmiany_konsumpcji', 'Change of the load', 'number', '0',
    'Scales the whole load up or down.',
    unit => '%', minimum => -100, maximum => 10000
);

call params.add_form('form_bess_param', 'Battery');
call params.add_parameter(
    'form_bess_param', 'eta_ch', 'Charge efficiency', 'number', '0.95',
    'One way, from the AC side to the cells.',
    minimum => 0.1, maximum => 1
);
call params.add_parameter(
    'form_bess_param', 'eta_dis', 'Discharge efficiency', 'number', '0.95',
    'One way, from the cells to the AC side.',
    minimum => 0.1, maximum => 1
);
call params.add_parameter(
    'form_bess_param', 'c_rate_ch', 'Charge rate', 'number', '0.5',
    'Charging power as a share of the capacity.',
    unit => '1/h', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_bess_param', 'c_rate_dis', 'Discharge rate', 'number', '0.5',
    'Discharging power as a share of the capacity.',
    unit => '1/h', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_bess_param', 'bess_lambda_month', 'Self-discharge', 'number', '0.03',
    'Share of the charge that is lost in a month.',
    unit => '1/month', minimum => 0, maximum => 0.9
);
call params.add_parameter(
    'form_bess_param', 'soc_min', 'Lowest state of charge', 'number', '0.1',
    'Share of each track that discharging leaves.',
    minimum => 0, maximum => 1
);
call params.add_parameter(
    'form_bess_param', 'soc_max', 'Highest state of charge', 'number', '0.9',
    'Share of each track at which charging stops.',
    minimum => 0, maximum => 1
);
call params.add_parameter(
    'form_bess_param', 'soc_initial', 'Initial state of charge', 'number', null,
    'Share of each track at the start; none starts at soc_min.',
    minimum => 0, maximum => 1
);
call params.add_parameter(
    'form_bess_param', 'aux_mw', 'Standing draw', 'number', '0',
    'Added to the load, but only where there is a battery.',
    unit => 'MW', minimum => 0, maximum => 1000
);
call params.add_parameter(
    'form_bess_param', 'cooling_pct', 'Cooling', 'number', '0',
    'Part of the throughput spent on cooling; lowers both efficiencies.',
    unit => '%', minimum => 0, maximum => 50
);

call params.add_form('form_par_arbitrazu', 'Arbitrage');
call params.add_parameter(
    'form_par_arbitrazu', 'cycles_per_day', 'Pairs a day', 'number', '2',
    'Most hours a day to buy in, each paired with one to sell in.',
    unit => 'h', minimum => 0, maximum => 12
);
call params.add_parameter(
    'form_par_arbitrazu', 'base_min_profit_pln_mwh', 'Least spread', 'number', '200',
    'A pair trades when its prices differ by this much.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_par_arbitrazu', 'bonus_hrs_ch', 'Preferred hours to buy', 'integers', '{}',
    'Local hours in which bonus_ch_window applies.',
    minimum => 0, maximum => 23
);
call params.add_parameter(
    'form_par_arbitrazu', 'bonus_hrs_dis', 'Preferred hours to sell', 'integers', '{}',
    'Local hours in which bonus_dis_window applies.',
    minimum => 0, maximum => 23
);
call params.add_parameter(
    'form_par_arbitrazu', 'bonus_ch_window', 'Bonus for buying hours', 'number', '0',
    'Added to the least spread in those hours; negative makes a pair easier.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_par_arbitrazu', 'bonus_dis_window', 'Bonus for selling hours', 'number', '0',
    'Added to the least spread in those hours; negative makes a pair easier.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_par_arbitrazu', 'soc_low_threshold', 'Low charge', 'number', '20',
    'At or below this part of the ARBI track, bonus_low_soc_ch applies.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_par_arbitrazu', 'soc_high_threshold', 'High charge', 'number', '80',
    'At or above this part of the ARBI track, bonus_high_soc_dis applies.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_par_arbitrazu', 'bonus_low_soc_ch', 'Bonus at low charge', 'number', '0',
    'Added to the least spread for buying while the charge is low.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 0
);
call params.add_parameter(
    'form_par_arbitrazu', 'bonus_high_soc_dis', 'Bonus at high charge', 'number', '0',
    'Added to the least spread for selling while the charge is high.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 0
);
call params.add_parameter(
    'form_par_arbitrazu', 'arbi_dis_to_load', 'Discharge to the load', 'boolean', 'true',
    'Whether ARBI covers the site''s deficit in a dear step, or only exports.'
);

call params.add_form('form_grid', 'Grid connection');
call params.add_parameter(
    'form_grid', 'pcc_import_mw', 'Import limit', 'number', null,
    'Physical limit; load beyond it is unserved.',
    unit => 'MW', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_grid', 'pcc_export_mw', 'Export limit', 'number', null,
    'Physical limit; 0 is a zero-export site.',
    unit => 'MW', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_grid', 'curtail_at_negative_price', 'Curtail at negative prices', 'boolean', 'true',
    'No export while export earns less than nothing.'
);
call params.add_parameter(
    'form_grid', 'contracted_power_mw', 'Contracted power', 'number', null,
    'Charging from the grid never lifts import above it.',
    unit => 'MW', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_grid', 'contracted_power_with_battery_mw',
    'Contracted power with the battery', 'number', null,
    'Replaces the contracted power in the case with the battery.',
    unit => 'MW', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_grid', 'unserved_cost_pln_mwh', 'Cost of unserved load', 'number', '10000',
    'Counts in savings and in the solver, but not in the spot cost.',
    unit => 'PLN/MWh', minimum => 0, maximum => 10000000
);

call params.add_form('form_dispatch', 'Dispatch');
call params.add_parameter(
    'form_dispatch', 'strategy', 'Strategy', 'text', 'greedy',
    'The rule that steers the OZE track.'
);
call params.add_parameter(
    'form_dispatch', 'allow_grid_charging', 'Charge from the grid', 'boolean', 'true',
    'When false, the battery stores only the site''s surplus.'
);
call params.add_parameter(
    'form_dispatch', 'allow_battery_export', 'Export from the battery', 'boolean', 'true',
    'When false, the battery covers only the site''s deficit.'
);
call params.add_parameter(
    'form_dispatch', 'min_deficit_mw', 'Least deficit', 'number', '0.01',
    'threshold: a deficit up to this is left to the grid.',
    unit => 'MW', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_dispatch', 'priority_hours', 'Priority hours', 'integers', '{}',
    'threshold: local hours in which any deficit is covered.',
    minimum => 0, maximum => 23
);
call params.add_parameter(
    'form_dispatch', 'evening_start_hour', 'Evening starts', 'integer', '17',
    'evening: the local hour at which the reserve is released.',
    minimum => 0, maximum => 23
);
call params.add_parameter(
    'form_dispatch', 'evening_end_hour', 'Evening ends', 'integer', '21',
    'evening: the local hour from which the reserve is held again.',
    minimum => 1, maximum => 24
);
call params.add_parameter(
    'form_dispatch', 'evening_reserve_fraction', 'Evening reserve', 'number', '0.7',
    'evening: share of the usable range that is held for the evening.',
    minimum => 0, maximum => 1
);
call params.add_parameter(
    'form_dispatch', 'buy_threshold_pln_mwh', 'Buy below', 'number', '300',
    'price: charge from the grid while the TGE price is below this.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_dispatch', 'sell_threshold_pln_mwh', 'Sell above', 'number', '600',
    'price: discharge to the grid too while the TGE price is above this.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_dispatch', 'peak_limit_mw', 'Peak limit', 'number', null,
    'peak_shaving, stacked: the import to hold; none is the contracted power.',
    unit => 'MW', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_dispatch', 'peak_reserve_fraction', 'Peak reserve', 'number', '0.3',
    'stacked: share of the usable range that only peak shaving may use.',
    minimum => 0, maximum => 1
);

call params.add_form('form_data', 'Period and prices');
call params.add_parameter(
    'form_data', 'price_series', 'Price series', 'text', 'fixing_i',
    'fixing_i, fixing_ii, rce or the name of an imported series.'
);
call params.add_parameter(
    'form_data', 'period_start', 'First day', 'date', null,
    'Narrows the period; none is the load''s first day.'
);
call params.add_parameter(
    'form_data', 'period_end', 'Last day', 'date', null,
    'Narrows the period, this day included; none is the load''s last day.'
);
call params.add_parameter(
    'form_data', 'max_gap_h', 'Longest gap to fill', 'number', '24',
    'A longer gap in an input stops the run.',
    unit => 'h', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_data', 'profile_year', 'Move the load to', 'integer', null,
    'Moves the load to this year, keeping weekdays and wall-clock time.',
    minimum => 1991, maximum => 2059
);
