call params.add_form('form_income', 'Other income');
call params.add_parameter(
    'form_income', 'reserve_mw', 'Balancing reserve', 'number', '0',
    'Power that is withheld from dispatch, up and down. It needs pcc_import_mw and pcc_export_mw.',
    unit => 'MW', minimum => 0, maximum => 10000
);
call params.add_parameter(
    'form_income', 'reserve_hours', 'Reserve duration', 'number', '1',
    'The battery keeps this many hours of reserve_mw as charge, and as much again as free room.',
    unit => 'h', minimum => 0.25, maximum => 24
);
call params.add_parameter(
    'form_income', 'reserve_product', 'Reserve product', 'text', 'afrr',
    'Whose stored prices are used where reserve_price_pln_mw_h is none.',
    choices => '{fcr, afrr, mfrr}'
);
call params.add_parameter(
    'form_income', 'reserve_price_pln_mw_h', 'Reserve price', 'number', null,
    'Up plus down, of which each direction earns half; none is the stored hourly prices.',
    unit => 'PLN/MW/h', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_income', 'reserve_acceptance_pct', 'Offers accepted', 'number', '50',
    'The part of the reserve offered that PSE buys. The default is an assumption.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_income', 'aggregator_share_pct', 'Aggregator''s share', 'number', '20',
    'The part of the reserve income that the aggregator keeps. The default is an assumption.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_income', 'reserve_decline_pct', 'Decline of reserve prices', 'number', '25',
    'Yearly, from the second year, as more batteries compete. The default is an assumption.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_income', 'reserve_activation_pct', 'Reserve activation', 'number', '12',
    'The part of the accepted reserve that is called, on average. It counts in the cycles.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_income', 'dsr_pln_kw_year', 'Demand response price', 'number', '0',
    'What the site receives for each kW that it can shed. Aggregators have quoted 135 to 200.',
    unit => 'PLN/kW/year', minimum => 0, maximum => 100000
);
call params.add_parameter(
    'form_income', 'dsr_years', 'Demand response term', 'integer', '5',
    'Demand response is paid in this many years from the start of the project.',
    unit => 'years', minimum => 1, maximum => 50
);

call params.add_form('form_backup', 'Backup power');
call params.add_parameter(
    'form_backup', 'critical_load_pct', 'Critical load', 'number', null,
    'The part of the load that must be served in an outage; none leaves outages out.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_backup', 'backup_reserve_fraction', 'Charge held for backup', 'number', '0',
    'The share of the usable capacity that stays charged and is used only in an outage.',
    minimum => 0, maximum => 1
);

alter table output.run add column backup jsonb;
comment on column output.run.backup is
'How long the site lasts in an outage, and what holding charge costs; null if neither is asked.';

alter table output.schedule add column without_backup_flow_mwh double precision[];
comment on column output.schedule.without_backup_flow_mwh is
'The schedule if no charge were held for backup; null where none is held.';

create table output.run_outage (
    run_id bigint not null references output.run on delete cascade,
    month_number integer not null,
    local_hour integer not null,
    outages integer not null,
    shortest_h double precision not null,
    median_h double precision not null,
    survived_1h_pct double precision not null,
    survived_2h_pct double precision not null,
    survived_4h_pct double precision not null,
    survived_8h_pct double precision not null,
    survived_24h_pct double precision not null,
    primary key (run_id, month_number, local_hour)
);

comment on column output.run_outage.outages is 'How many outages were tried: one from each step.';
comment on column output.run_outage.shortest_h is 'The least that the site lasts, in hours.';
comment on column output.run_outage.median_h is
'The site lasts at least this many hours in half of the outages. Hours are counted up to 72.';
comment on column output.run_outage.survived_1h_pct is 'The share of 1-hour outages survived.';
comment on column output.run_outage.survived_2h_pct is 'The share of 2-hour outages survived.';
comment on column output.run_outage.survived_4h_pct is 'The share of 4-hour outages survived.';
comment on column output.run_outage.survived_8h_pct is 'The share of 8-hour outages survived.';
comment on column output.run_outage.survived_24h_pct is 'The share of 24-hour outages survived.';
