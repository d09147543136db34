call params.add_form('form_tariff', 'Distribution tariff');
call params.add_parameter(
    'form_tariff', 'tariff', 'Tariff', 'text', 'none',
    'The distribution tariff, such as pge_b23; none bills energy alone.'
);
call params.add_parameter(
    'form_tariff', 'tariff_year', 'Tariff year', 'integer', null,
    'That year''s last rates and rules bill a profile of any year; none is the newest.',
    minimum => 1990, maximum => 2060
);
call params.add_parameter(
    'form_tariff', 'zone_clock', 'Zone clock', 'text', 'winter',
    'Whether the meter keeps its zones on winter time all year, or follows the wall clock.',
    choices => '{winter, wall}'
);
call params.add_parameter(
    'form_tariff', 'capacity_clock', 'Capacity-fee clock', 'text', 'wall',
    'The clock of the capacity fee''s peak hours. No source confirms the default.',
    choices => '{wall, winter}'
);
call params.add_parameter(
    'form_tariff', 'phases', 'Phases', 'integer', '3',
    '1 or 3; sets the fixed network fee of a G group.',
    minimum => 1, maximum => 3
);
call params.add_parameter(
    'form_tariff', 'network_fixed_pln_kw_month', 'Fixed network rate', 'number', null,
    'Replaces the tariff''s rate for contracted power, which also prices excess power.',
    unit => 'PLN/kW/month', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'network_fixed_pln_month', 'Flat network fee', 'number', null,
    'Replaces the flat fixed network fee of a G group.',
    unit => 'PLN/month', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'network_variable_pln_mwh', 'Variable network rates', 'numbers', '{}',
    'Replace the tariff''s, one for each zone, in both seasons.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'subscription_pln_month', 'Subscription', 'number', null,
    'Replaces the tariff''s, which is that of monthly billing.',
    unit => 'PLN/month', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'quality_fee_pln_mwh', 'Quality rate', 'number', null,
    'Replaces the national rate.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'oze_fee_pln_mwh', 'OZE rate', 'number', null,
    'Replaces the national rate.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'cogeneration_fee_pln_mwh', 'Cogeneration rate', 'number', null,
    'Replaces the national rate.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'capacity_fee_pln_mwh', 'Capacity rate', 'number', null,
    'Replaces the national rate for import in peak hours.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'capacity_fee_pln_month', 'Flat capacity fee', 'number', null,
    'Replaces the flat fee of households and of low voltage up to 16 kW.',
    unit => 'PLN/month', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'excise_pln_mwh', 'Excise', 'number', null,
    'Replaces the national rate.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_tariff', 'vat_pct', 'VAT', 'number', null,
    'Replaces the national rate.',
    unit => '%', minimum => 0, maximum => 100
);

call params.add_form('form_contract', 'Energy contract');
call params.add_parameter(
    'form_contract', 'contract', 'Contract', 'text', 'spot',
    'How imported energy is priced.',
    choices => '{spot, fixed, zones}'
);
call params.add_parameter(
    'form_contract', 'spot_factor', 'Spot factor', 'number', '1',
    'spot: multiplies the spot price.',
    minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_contract', 'margin_pln_mwh', 'Margin', 'number', '0',
    'spot: added to the price.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_contract', 'fixed_price_pln_mwh', 'Fixed price', 'number', '800',
    'fixed: the price of energy, net of VAT.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_contract', 'zone_prices_pln_mwh', 'Zone prices', 'numbers', '{}',
    'zones: one price for each of the tariff''s zones, net of VAT.',
    unit => 'PLN/MWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_contract', 'trade_fee_pln_month', 'Trade fee', 'number', '0',
    'The seller''s monthly fee.',
    unit => 'PLN/month', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_contract', 'excise_in_price', 'Excise is in the price', 'boolean', 'false',
    'When true, excise is not billed on top.'
);
call params.add_parameter(
    'form_contract', 'vat_recoverable', 'VAT is recovered', 'boolean', 'true',
    'When false, savings include VAT, and CAPEX should be entered with it.'
);
call params.add_parameter(
    'form_contract', 'export_contract', 'Export contract', 'text', 'spot',
    'How exported energy is paid for.',
    choices => '{spot, fixed, net_billing}'
);
call params.add_parameter(
    'form_contract', 'export_factor', 'Export factor', 'number', '1',
    'spot: multiplies the spot price.',
    minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_contract', 'export_margin_pln_mwh', 'Export margin', 'number', '0',
    'spot: taken off the price.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_contract', 'export_price_pln_mwh', 'Export price', 'number', '0',
    'fixed: what an exported MWh earns.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_contract', 'export_floor_pln_mwh', 'Export floor', 'number', null,
    'spot: the least that an exported MWh earns, after factor and margin.',
    unit => 'PLN/MWh', minimum => -1000000, maximum => 1000000
);
call params.add_parameter(
    'form_contract', 'export_price_series', 'Export price series', 'text', null,
    'The prices that export follows; none is price_series, or rce under net-billing.'
);
call params.add_parameter(
    'form_contract', 'deposit_lowers_vat', 'Deposit lowers VAT', 'boolean', 'false',
    'net_billing: when false, VAT is due on all energy bought. No source confirms the default.'
);

call params.add_form('form_economics', 'Investment');
call params.add_parameter(
    'form_economics', 'capex_per_kwh', 'CAPEX for capacity', 'number', '1500',
    'For each kWh of the battery''s nameplate capacity.',
    unit => 'PLN/kWh', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_economics', 'capex_per_kw', 'CAPEX for power', 'number', '300',
    'For each kW of the larger of charging and discharging power.',
    unit => 'PLN/kW', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_economics', 'capex_fixed_pln', 'Fixed CAPEX', 'number', '0',
    'What a battery of any size costs besides.',
    unit => 'PLN', minimum => 0, maximum => 10000000000
);
call params.add_parameter(
    'form_economics', 'grant_pct', 'Grant', 'number', '0',
    'Part of the first CAPEX that somebody else pays.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_economics', 'capex_pv_per_kwp', 'CAPEX for PV', 'number', '0',
    'Above 0, the whole project is appraised too; 0 is PV already owned.',
    unit => 'PLN/kWp', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_economics', 'capex_wind_per_kw', 'CAPEX for wind', 'number', '0',
    'Above 0, the whole project is appraised too; 0 is wind already owned.',
    unit => 'PLN/kW', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_economics', 'opex_pct', 'OPEX', 'number', '1.5',
    'Yearly, as a part of CAPEX before the grant.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_economics', 'discount_rate', 'Discount rate', 'number', '0.07',
    'A share a year: 0.07 is 7%.',
    minimum => 0, maximum => 1
);
call params.add_parameter(
    'form_economics', 'project_years', 'Project life', 'integer', '15',
    'The years that the cash flow covers.',
    unit => 'years', minimum => 1, maximum => 50
);
call params.add_parameter(
    'form_economics', 'price_growth_pct', 'Price growth', 'number', '0',
    'Yearly growth of the savings, from the second year.',
    unit => '%', minimum => -50, maximum => 50
);
call params.add_parameter(
    'form_economics', 'degradation_year1_pct', 'Fade in the first year', 'number', '3',
    'Capacity lost in a battery''s first year.',
    unit => '%', minimum => 0, maximum => 50
);
call params.add_parameter(
    'form_economics', 'degradation_pct_per_year', 'Fade in later years', 'number', '1.5',
    'Capacity lost in each later year, compounding.',
    unit => '%', minimum => 0, maximum => 50
);
call params.add_parameter(
    'form_economics', 'degradation_pct_per_cycle', 'Fade by cycle', 'number', '0',
    'Capacity lost with each full cycle, on top of the yearly fade.',
    unit => '%', minimum => 0, maximum => 1
);
call params.add_parameter(
    'form_economics', 'cycle_life', 'Cycle life', 'number', '6000',
    'Full cycles after which the battery is replaced.',
    unit => 'cycles', minimum => 1, maximum => 1000000
);
call params.add_parameter(
    'form_economics', 'calendar_life_years', 'Calendar life', 'number', '15',
    'The age at which the battery is replaced.',
    unit => 'years', minimum => 1, maximum => 100
);
call params.add_parameter(
    'form_economics', 'replacement_cost_pct', 'Replacement cost', 'number', '70',
    'As a part of CAPEX before the grant.',
    unit => '%', minimum => 0, maximum => 200
);

-- Null in runs that were stored before there was a bill.
alter table output.run add column rates jsonb, add column bill jsonb, add column economics jsonb;

-- One row is a line of a month's bill in one of the three cases.
create table output.run_bill (
    run_id bigint not null references output.run on delete cascade,
    bill_case text not null,
    month date not null,
    line text not null,
    amount_pln numeric not null,
    primary key (run_id, bill_case, month, line)
);

-- One row is a working day under the capacity fee in one of the three cases.
create table output.run_capacity_day (
    run_id bigint not null references output.run on delete cascade,
    bill_case text not null,
    local_date date not null,
    peak_import_mwh double precision not null,
    other_import_mwh double precision not null,
    delta double precision,
    capacity_class text not null,
    factor double precision not null,
    fee_pln double precision not null,
    primary key (run_id, bill_case, local_date)
);

-- One row is a year of the battery's cash flow, or of the whole project's.
create table output.run_cash_flow (
    run_id bigint not null references output.run on delete cascade,
    investment text not null check (investment in ('battery', 'project')),
    year integer not null,
    capacity_kwh double precision not null,
    discharge_mwh double precision not null,
    savings_pln double precision not null,
    capex_pln double precision not null,
    opex_pln double precision not null,
    replacement_pln double precision not null,
    net_pln double precision not null,
    discounted_pln double precision not null,
    cumulative_pln double precision not null,
    cumulative_discounted_pln double precision not null,
    primary key (run_id, investment, year)
);
