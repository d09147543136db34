alter table input.tariff_zone add column days text[]
check (cardinality(days) > 0 and days <@ '{working, saturday, sunday}');

comment on column input.tariff_zone.days is
'The kinds of day: working, saturday and sunday, which includes public holidays. Null is all.';

-- A user's own tariff of one of these names stays as it is: only names added get hours and rates.
with groups (
    tariff, operator, tariff_group, hours_of, fixed, one_phase, three_phase, variable, summer,
    subscription
) as (
    values
    (
        'pge_a23', 'PGE Dystrybucja', 'A23', 'pge_b23',
        14.84, 0, 0, '{29.79, 75.62, 16.79}', null, 15.00
    ),
    (
        'pge_a24', 'PGE Dystrybucja', 'A24', null,
        14.84, 0, 0, '{29.79, 81.77, 16.79, 11.92}', null, 15.00
    ),
    (
        'pge_b24', 'PGE Dystrybucja', 'B24', null,
        20.39, 0, 0, '{66.11, 160.78, 22.98, 16.85}', null, 15.00
    ),
    (
        'pge_c23', 'PGE Dystrybucja', 'C23', 'pge_b23',
        29.79, 0, 0, '{236.9, 347.8, 84.7}', null, 9.50
    ),
    (
        'pge_c24', 'PGE Dystrybucja', 'C24', null,
        29.79, 0, 0, '{236.9, 411.9, 84.7, 48.8}', null, 9.50
    ),
    (
        'energa_a23', 'Energa-Operator', 'A23', 'energa_b23',
        19.88, 0, 0, '{25.03, 34.14, 18.74}', '{23.84, 33.79, 16.89}', 14.79
    ),
    (
        'energa_c23', 'Energa-Operator', 'C23', 'energa_b23',
        34.84, 0, 0, '{314.8, 456.3, 110.6}', '{303.2, 436.2, 108.2}', 7.40
    ),
    (
        'tauron_g11', 'Tauron Dystrybucja', 'G11', 'energa_g11',
        0, 7.38, 10.86, '{246.4}', null, 4.56
    ),
    (
        'tauron_g12', 'Tauron Dystrybucja', 'G12', 'energa_g12',
        0, 7.38, 10.86, '{284.1, 55.8}', null, 4.56
    ),
    (
        'tauron_g12w', 'Tauron Dystrybucja', 'G12w', 'energa_g12w',
        0, 7.38, 10.86, '{329.8, 51.2}', null, 4.56
    ),
    (
        'tauron_g13', 'Tauron Dystrybucja', 'G13', 'energa_b23',
        0, 7.38, 10.86, '{220.3, 389.8, 39.2}', null, 4.56
    )
),

-- Morning, afternoon and valley. All other hours are zone 3.
four_zones (zone, start_hour, end_hour, months, days) as (
    values
    (1, 7, 13, '{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}', '{working}'),
    (2, 16, 21, '{1, 2, 3, 10, 11, 12}', '{working}'),
    (2, 19, 22, '{4, 5, 8, 9}', '{working}'),
    (2, 21, 22, '{6, 7}', '{working}'),
    (4, 1, 5, '{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}', '{working, saturday}'),
    (4, 0, 24, '{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}', '{sunday}')
),

added as (
    insert into input.tariff (
        tariff, operator, tariff_group, zones, has_excess_power_fee, is_built_in
    )
    select
        tariff,
        operator,
        tariff_group,
        cardinality(variable::double precision[]) as zones,
        tariff_group !~ '^G' as has_excess_power_fee,
        true as is_built_in
    from groups
    on conflict do nothing
    returning tariff
),

new_groups as (
    select g.* from groups as g
    inner join added on g.tariff = added.tariff
),

hours as (  -- noqa: ST03
    insert into input.tariff_zone (
        tariff, zone, start_hour, end_hour, months, working_days_only, days
    )
    select
        g.tariff,
        z.zone,
        z.start_hour,
        z.end_hour,
        z.months,
        z.working_days_only,
        z.days
    from new_groups as g
    inner join input.tariff_zone as z on g.hours_of = z.tariff
    union all
    select
        g.tariff,
        z.zone,
        z.start_hour,
        z.end_hour,
        z.months::integer[] as months,
        false as working_days_only,
        z.days::text[] as days
    from new_groups as g
    inner join four_zones as z on g.hours_of is null
)

insert into input.tariff_rate (
    tariff, valid_from, valid_to, source, network_fixed_pln_kw_month,
    network_fixed_one_phase_pln_month, network_fixed_three_phase_pln_month,
    network_variable_pln_mwh, network_variable_summer_pln_mwh, subscription_pln_month
)
select
    tariff,
    date '2026-01-01' as valid_from,
    date '2026-12-31' as valid_to,
    operator || ', approved tariff for 2026' as source,
    fixed,
    one_phase,
    three_phase,
    variable::double precision[] as variable,
    summer::double precision[] as summer,
    subscription
from new_groups;

call params.add_parameter(
    'form_contract', 'deposit_includes_vat', 'Deposit includes VAT', 'boolean', 'true',
    'net_billing: a firm that recovers VAT owes VAT out of its deposit. The default is unconfirmed.'
);
call params.add_parameter(
    'form_contract', 'excise_on_own_use', 'Excise on own generation', 'boolean', 'false',
    'Adds excise on the generation that the site uses, as a firm with over 1 MW of it must pay.'
);

call params.add_parameter(
    'form_zmienne', 'new_pv_mw', 'New PV', 'number', '0',
    'PV still to be bought, beside what is installed; multiplies the pv_pp profile, or else pv_wz.',
    unit => 'MW', minimum => 0, maximum => 10000
);
call params.add_parameter(
    'form_economics', 'capex_new_pv_per_kwp', 'CAPEX for new PV', 'number', null,
    'The price of new_pv_mw; none is capex_pv_per_kwp where that is set, or else an assumed 2,700.',
    unit => 'PLN/kWp', minimum => 0, maximum => 1000000
);
call params.add_parameter(
    'form_economics', 'pv_degradation_pct_per_year', 'PV degradation', 'number', '0',
    'Yearly loss of the savings of PV that the project pays for, from the second year.',
    unit => '%', minimum => 0, maximum => 50
);
call params.add_parameter(
    'form_economics', 'residual_value_pct', 'Residual value', 'number', '100',
    'The part of a replacement''s unused life that is credited at the project''s end.',
    unit => '%', minimum => 0, maximum => 100
);

call params.add_parameter(
    'form_economics', 'income_tax_pct', 'Income tax', 'number', '0',
    'On savings less OPEX and depreciation. CIT is 19, or 9 for small firms.',
    unit => '%', minimum => 0, maximum => 99
);
call params.add_parameter(
    'form_economics', 'depreciation_pct', 'Tax depreciation', 'number', '10',
    'Yearly, in a straight line, of CAPEX after the grant. No source confirms the default.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_economics', 'loan_share_pct', 'Loan', 'number', '0',
    'The part of CAPEX after the grant that is borrowed. It does not change the project''s NPV.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_economics', 'loan_rate_pct', 'Loan interest', 'number', '7',
    'The yearly interest rate.',
    unit => '%', minimum => 0, maximum => 100
);
call params.add_parameter(
    'form_economics', 'loan_years', 'Loan term', 'integer', '10',
    'The loan is repaid in equal yearly instalments, within the project''s life.',
    unit => 'years', minimum => 1, maximum => 50
);

-- Runs stored before these lines had none of them, so that their equity's flow is the whole flow.
alter table output.run_cash_flow
add column residual_value_pln double precision not null default 0,
add column reserve_income_pln double precision not null default 0,
add column dsr_income_pln double precision not null default 0,
add column depreciation_pln double precision not null default 0,
add column tax_pln double precision not null default 0,
add column loan_pln double precision not null default 0,
add column interest_pln double precision not null default 0,
add column repayment_pln double precision not null default 0,
add column equity_pln double precision;

update output.run_cash_flow set equity_pln = net_pln;

alter table output.run_cash_flow alter column equity_pln set not null;

comment on column output.run_cash_flow.residual_value_pln is
'In the last year, the value of the life that a replacement has left.';
comment on column output.run_cash_flow.reserve_income_pln is 'Income from balancing reserves.';
comment on column output.run_cash_flow.dsr_income_pln is 'Income from demand response.';
comment on column output.run_cash_flow.depreciation_pln is
'What is deducted from taxed income; in the last year it includes the book value of replacements.';
comment on column output.run_cash_flow.tax_pln is
'Income tax without the loan; negative where a loss lowers the tax on other profit.';
comment on column output.run_cash_flow.loan_pln is 'In year 0, the amount borrowed.';
comment on column output.run_cash_flow.interest_pln is 'The interest in the loan''s instalment.';
comment on column output.run_cash_flow.repayment_pln is 'The principal in the loan''s instalment.';
comment on column output.run_cash_flow.equity_pln is
'The owner''s cash flow: net_pln with the loan, its instalments and the tax that interest saves.';
