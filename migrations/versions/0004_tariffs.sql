-- All rates are net of VAT. A validity includes both its days.

-- One row is an operator's tariff group. The group's letter gives the voltage (A, B, C) or marks
-- households (G).
create table input.tariff (
    tariff text primary key check (tariff ~ '^[a-z0-9][a-z0-9_]{0,62}$' and tariff <> 'none'),
    operator text not null,
    tariff_group text not null check (tariff_group ~ '^[ABCG][0-9]{2}[a-z]{0,4}$'),
    zones integer not null check (zones between 1 and 8),
    has_excess_power_fee boolean not null,
    is_built_in boolean not null default false
);

-- One row is a stretch of hours in a zone, up to but without end_hour. Hours that no row names are
-- in the tariff's last zone.
create table input.tariff_zone (
    tariff text not null references input.tariff on delete cascade,
    zone integer not null check (zone >= 1),
    start_hour integer not null,
    end_hour integer not null,
    months integer[] not null,
    working_days_only boolean not null,
    check (start_hour >= 0 and start_hour < end_hour and end_hour <= 24)
);

create index on input.tariff_zone (tariff);

-- One row is a tariff's rates for a time. The variable rates are by zone; the summer ones, for
-- April to September, are null where they do not differ. The last four replace the national rates.
create table input.tariff_rate (
    tariff text not null references input.tariff on delete cascade,
    valid_from date not null,
    valid_to date not null check (valid_to >= valid_from),
    source text not null,
    network_fixed_pln_kw_month double precision not null,
    network_fixed_one_phase_pln_month double precision not null,
    network_fixed_three_phase_pln_month double precision not null,
    network_variable_pln_mwh double precision[] not null,
    network_variable_summer_pln_mwh double precision[],
    subscription_pln_month double precision not null,
    transition_fee_pln_kw_month double precision not null default 0,
    quality_fee_pln_mwh double precision,
    oze_fee_pln_mwh double precision,
    cogeneration_fee_pln_mwh double precision,
    capacity_fee_pln_mwh double precision,
    primary key (tariff, valid_from)
);

-- One row is the rates and rules that hold for every operator for a time.
create table input.national_rate (
    valid_from date primary key,
    valid_to date not null check (valid_to >= valid_from),
    source text not null,
    quality_fee_medium_voltage_pln_mwh double precision not null,
    quality_fee_low_voltage_pln_mwh double precision not null,
    oze_fee_pln_mwh double precision not null,
    cogeneration_fee_pln_mwh double precision not null,
    capacity_fee_pln_mwh double precision not null,
    capacity_period text not null check (capacity_period in ('day', 'ten_days')),
    capacity_flat_pln_month double precision[],
    capacity_flat_limits_kwh double precision[] not null default '{500, 1200, 2800}',
    capacity_flat_up_to_kw double precision not null default 16,
    capacity_start_hour integer not null default 7,
    capacity_end_hour integer not null default 22,
    capacity_class_limits double precision[] not null default '{0.05, 0.10, 0.15}',
    capacity_class_factors double precision[] not null default '{0.17, 0.50, 0.83, 1}',
    excise_pln_mwh double precision not null default 5,
    vat_pct double precision not null default 23,
    net_billing_factor double precision not null default 1.23,
    net_billing_months integer not null default 12,
    net_billing_refund_pct double precision not null default 30,
    net_billing_up_to_kw double precision not null default 50
);

insert into input.national_rate (
    valid_from, valid_to, source, quality_fee_medium_voltage_pln_mwh,
    quality_fee_low_voltage_pln_mwh, oze_fee_pln_mwh, cogeneration_fee_pln_mwh,
    capacity_fee_pln_mwh, capacity_period, capacity_flat_pln_month
)
values
(
    '2024-01-01', '2024-12-31', 'National rates for 2024', 31.4, 31.4, 0, 6.18, 126.7,
    'ten_days', null
),
('2025-01-01', '2025-12-31', 'National rates for 2025', 32.12, 32.12, 3.5, 3, 141.2, 'day', null),
(
    '2026-01-01', '2026-01-31', 'National rates for January 2026', 33.06, 33.1, 7.3, 3, 219.4,
    'day', '{4.29, 10.31, 17.18, 24.05}'
),
(
    '2026-02-01', '2026-12-31', 'National rates from February 2026', 33.16, 33.2, 7.3, 3, 219.4,
    'day', '{4.29, 10.31, 17.18, 24.05}'
);

insert into input.tariff (tariff, operator, tariff_group, zones, has_excess_power_fee, is_built_in)
select
    o.code || '_' || lower(g.tariff_group) as tariff,
    o.operator,
    g.tariff_group,
    g.zones,
    g.tariff_group ~ '^[BC]2' as has_excess_power_fee,
    true as is_built_in
from (
    values ('pge', 'PGE Dystrybucja'), ('energa', 'Energa-Operator'), ('enea', 'Enea Operator')
) as o (code, operator)
cross join (
    values
    ('B21', 1), ('B22', 2), ('B23', 3), ('C21', 1), ('C22a', 2), ('C22b', 2),
    ('C11', 1), ('C12a', 2), ('C12b', 2), ('G11', 1), ('G12', 2), ('G12w', 2)
) as g (tariff_group, zones);

insert into input.tariff_zone (tariff, zone, start_hour, end_hour, months, working_days_only)
select
    t.tariff,
    z.zone,
    z.start_hour,
    z.end_hour,
    case z.months
        when 'all' then '{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}'
        when 'summer' then '{4, 5, 6, 7, 8, 9}'
        when 'winter' then '{1, 2, 3, 10, 11, 12}'
        else z.months
    end::integer[] as months,
    t.tariff_group in ('B23', 'G12w') as working_days_only
from (
    values
    ('_b23', 1, 7, 13, 'all'),
    ('_b23', 2, 19, 22, 'summer'),
    ('_b23', 2, 16, 21, 'winter'),
    ('_(b22|c22a)', 1, 8, 11, 'all'),
    ('_(b22|c22a)', 1, 16, 21, '{1, 2, 11, 12}'),
    ('_(b22|c22a)', 1, 18, 21, '{3, 10}'),
    ('_(b22|c22a)', 1, 19, 21, '{4, 9}'),
    ('_(b22|c22a)', 1, 20, 21, '{5, 6, 7, 8}'),
    ('_c22b|enea_g12w', 1, 6, 21, 'all'),
    ('_c12a', 1, 8, 11, 'all'),
    ('_c12a', 1, 20, 21, 'summer'),
    ('_c12a', 1, 17, 21, 'winter'),
    ('(energa|enea)_(c12b|g12)|energa_g12w', 1, 6, 13, 'all'),
    ('(energa|enea)_(c12b|g12)|energa_g12w', 1, 15, 22, 'all'),
    ('pge_(c12b|g12|g12w)', 1, 6, 13, 'winter'),
    ('pge_(c12b|g12|g12w)', 1, 15, 22, 'winter'),
    ('pge_(c12b|g12|g12w)', 1, 6, 15, 'summer'),
    ('pge_(c12b|g12|g12w)', 1, 17, 22, 'summer')
) as z (tariffs, zone, start_hour, end_hour, months)
inner join input.tariff as t on t.tariff ~ ('(' || z.tariffs || ')$');

insert into input.tariff_rate (
    tariff, valid_from, valid_to, source, network_fixed_pln_kw_month,
    network_fixed_one_phase_pln_month, network_fixed_three_phase_pln_month,
    network_variable_pln_mwh, network_variable_summer_pln_mwh, subscription_pln_month
)
select
    r.tariff,
    date '2026-01-01' as valid_from,
    date '2026-12-31' as valid_to,
    t.operator || ', approved tariff for 2026' as source,
    r.fixed,
    r.one_phase,
    r.three_phase,
    r.variable::double precision[] as variable,
    r.summer::double precision[] as summer,
    r.subscription
from (
    values
    ('pge_b21', 18.43, 0, 0, '{64.46}', null, 15.00),
    ('pge_b22', 19.41, 0, 0, '{85.12, 44.67}', null, 15.00),
    ('pge_b23', 20.39, 0, 0, '{66.11, 124.38, 22.98}', null, 15.00),
    ('pge_c21', 26.03, 0, 0, '{216.4}', null, 9.50),
    ('pge_c22a', 27.85, 0, 0, '{279.9, 187.1}', null, 9.50),
    ('pge_c22b', 27.85, 0, 0, '{259.3, 86.8}', null, 9.50),
    ('pge_c11', 6.54, 0, 0, '{256.8}', null, 4.50),
    ('pge_c12a', 7.43, 0, 0, '{317.3, 185.5}', null, 4.50),
    ('pge_c12b', 7.43, 0, 0, '{334.7, 86.4}', null, 4.50),
    ('pge_g11', 0, 5.50, 9.98, '{346.9}', null, 4.50),
    ('pge_g12', 0, 8.50, 14.40, '{401.4, 76.5}', null, 4.50),
    ('pge_g12w', 0, 9.15, 14.98, '{427.6, 84.5}', null, 4.50),
    ('energa_b21', 23.80, 0, 0, '{104.92}', null, 14.79),
    ('energa_b22', 23.80, 0, 0, '{150.90, 76.34}', null, 14.79),
    ('energa_b23', 25.55, 0, 0, '{85.93, 105.66, 38.01}', '{85.08, 105.57, 31.84}', 14.79),
    ('energa_c21', 34.84, 0, 0, '{291.2}', null, 7.40),
    ('energa_c22a', 34.84, 0, 0, '{343.2, 233.8}', null, 7.40),
    ('energa_c22b', 34.84, 0, 0, '{296.0, 132.8}', null, 7.40),
    ('energa_c11', 8.08, 0, 0, '{404.5}', null, 5.92),
    ('energa_c12a', 8.08, 0, 0, '{509.4, 148.2}', null, 5.92),
    ('energa_c12b', 8.08, 0, 0, '{443.3, 98.3}', null, 5.92),
    ('energa_g11', 0, 7.83, 11.77, '{348.5}', null, 4.64),
    ('energa_g12', 0, 14.35, 20.17, '{384.4, 82.7}', null, 4.64),
    ('energa_g12w', 0, 14.35, 20.17, '{401.7, 85.1}', null, 4.64),
    ('enea_b21', 26.116, 0, 0, '{67.50}', null, 14.59),
    ('enea_b22', 26.116, 0, 0, '{67.50, 67.50}', null, 14.59),
    ('enea_b23', 26.116, 0, 0, '{67.50, 67.50, 67.50}', null, 14.59),
    ('enea_c21', 24.84, 0, 0, '{153.8}', null, 10.00),
    ('enea_c22a', 24.84, 0, 0, '{153.8, 153.8}', null, 10.00),
    ('enea_c22b', 24.84, 0, 0, '{153.8, 153.8}', null, 10.00),
    ('enea_c11', 7.41, 0, 0, '{230.4}', null, 3.84),
    ('enea_c12a', 7.41, 0, 0, '{196.7, 196.7}', null, 3.84),
    ('enea_c12b', 7.41, 0, 0, '{196.7, 196.7}', null, 3.84),
    ('enea_g11', 0, 7.45, 10.41, '{245.6}', null, 3.84),
    ('enea_g12', 0, 9.59, 14.56, '{277.9, 91.3}', null, 3.84),
    ('enea_g12w', 0, 16.85, 26.23, '{270.2, 81.3}', null, 3.84)
) as r (tariff, fixed, one_phase, three_phase, variable, summer, subscription)
inner join input.tariff as t on r.tariff = t.tariff;
