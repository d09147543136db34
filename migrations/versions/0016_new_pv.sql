-- One row is a step of a profile for PV that is still to be bought. The series is "new_pv:NAME".
-- Like the other tables of series it has no foreign keys; a trigger clears a deleted site's rows.
create table input.new_pv_profile (
    site text not null default 'default',
    series text not null check (series ~ '^new_pv:[^, ]([^,]*[^, ])?$'),
    ts_utc timestamptz not null,
    step_minutes integer not null default 60 check (step_minutes in (15, 30, 60)),
    p_mw_per_mw double precision check (p_mw_per_mw between 0 and 1e6),
    import_id bigint,
    primary key (site, series, ts_utc),
    constraint starts_on_its_step
    check (date_bin(make_interval(mins => step_minutes), ts_utc, '1990-01-01Z') = ts_utc)
);

call params.add_parameter(
    'form_zmienne', 'new_pv_profiles', 'Profiles of new PV', 'text', null,
    'These stored profiles of new PV, with commas between their names, are filled in this order. '
    'With none, new PV follows the installed pv_pp profile, or else pv_wz.'
);
call params.add_parameter(
    'form_zmienne', 'new_pv_room_kwp', 'Room on each profile', 'numbers', '{}',
    'Each of new_pv_profiles takes at most this much of new_pv_mw. One that the list does not '
    'reach has no limit.',
    unit => 'kWp', minimum => 0, maximum => 10000000
);
call params.add_parameter(
    'form_economics', 'new_pv_prices_pln_kwp', 'CAPEX on each profile', 'numbers', '{}',
    'A kWp on each of new_pv_profiles costs this much. One that has 0, or that the list does not '
    'reach, costs capex_new_pv_per_kwp.',
    unit => 'PLN/kWp', minimum => 0, maximum => 1000000
);

update params.parameter
set
    meaning = 'This PV is still to be bought, in addition to what is installed. It fills '
    'new_pv_profiles in their order.'
where name = 'new_pv_mw';

comment on column params.form_zmienne.new_pv_mw is
'This PV is still to be bought, in addition to what is installed. It fills new_pv_profiles in '
'their order.';
