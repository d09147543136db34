-- The rates and rules that bill a run, all net of VAT. Under tariff=none every fee is zero.
-- noqa: disable=LT01
create type util.rates as (
    tariff text,
    tariff_year integer,
    tariff_group text,
    source text,
    zones integer,
    network_fixed_pln_kw_month double precision,
    network_fixed_pln_month double precision,
    network_variable_pln_mwh double precision[],
    network_variable_summer_pln_mwh double precision[],
    subscription_pln_month double precision,
    transition_fee_pln_kw_month double precision,
    has_excess_power_fee boolean,
    quality_fee_pln_mwh double precision,
    oze_fee_pln_mwh double precision,
    cogeneration_fee_pln_mwh double precision,
    capacity_fee_pln_mwh double precision,
    capacity_period text,
    capacity_start_hour integer,
    capacity_end_hour integer,
    capacity_class_limits double precision[],
    capacity_class_factors double precision[],
    capacity_flat_pln_month double precision[],
    capacity_flat_limits_kwh double precision[],
    capacity_flat_up_to_kw double precision,
    excise_pln_mwh double precision,
    vat_pct double precision,
    net_billing_factor double precision,
    net_billing_months integer,
    net_billing_refund_pct double precision,
    net_billing_up_to_kw double precision
);
-- noqa: enable=LT01

create function util.required_tariff(name text)
returns input.tariff
language plpgsql stable as $$
declare
    found_tariff input.tariff := (select t from input.tariff as t where t.tariff = lower(name));
begin
    if found_tariff is null then
        perform util.refuse(util.message(
            'no_such_tariff', 'There is no tariff "{name}".{suggestion}', jsonb_build_object(
                'name', left(name, 80),
                'suggestion', util.suggestion(name, array(select tariff from input.tariff))
            )
        ), 'tariff');
    end if;
    return found_tariff;
end $$;

-- The years for which a tariff has rates.
create function util.tariff_years(name text)
returns integer[]
language sql stable
return array(
    select distinct
        generate_series(
            date_part('year', valid_from)::integer, date_part('year', valid_to)::integer
        ) as year
    from input.tariff_rate
    where tariff = name
    order by year
);

-- A year's last rates as they are stored. A year past the national rows keeps the newest rules,
-- but not their four rates: those change every year, so they are left null.
create function util.stored_rates(name text, wanted_year integer, phases integer)
returns util.rates
language plpgsql stable as $$
declare
    t input.tariff := util.required_tariff(name);
    years integer[] := util.tariff_years(t.tariff);
    year integer := coalesce(wanted_year, years[cardinality(years)]);
    own input.tariff_rate;
    national input.national_rate;
    r util.rates;
begin
    if (year = any(years)) is not true then
        perform util.refuse(
            'no_rates_for_year',
            'The tariff {tariff} has no rates for {year}, only for {years}. tariff_year picks the '
            'rates, whatever the year of the profile.',
            'tariff_year', t.tariff, year::text, array_to_string(years, ', ')
        );
    end if;
    select * into own from input.tariff_rate
    where tariff = t.tariff and valid_from <= make_date(year, 12, 31)
    order by valid_from desc limit 1;
    select * into national from input.national_rate
    where valid_from <= make_date(year, 12, 31) order by valid_from desc limit 1;
    if not found then
        perform util.refuse(
            'year_before_national_rates',
            'There are no national rates and rules for {year}; the first are of {first_year}.',
            'tariff_year', year::text,
            (select to_char(min(valid_from), 'YYYY') from input.national_rate)
        );
    end if;

    r := jsonb_populate_record(r, to_jsonb(national) || to_jsonb(t));
    r.quality_fee_pln_mwh := case
        when t.tariff_group ~ '^[AB]' then national.quality_fee_medium_voltage_pln_mwh
        else national.quality_fee_low_voltage_pln_mwh
    end;
    if national.valid_to < make_date(year, 1, 1) then
        r := jsonb_populate_record(r, '{
            "quality_fee_pln_mwh": null, "oze_fee_pln_mwh": null, "cogeneration_fee_pln_mwh": null,
            "capacity_fee_pln_mwh": null, "capacity_flat_pln_month": null
        }');
    end if;
    r := jsonb_populate_record(r, jsonb_strip_nulls(to_jsonb(own)));
    r.tariff_year := year;
    -- The capacity fee's discount (capacity market act, art. 70a) came to each voltage in turn.
    if year < (case left(t.tariff_group, 1) when 'B' then 2022 when 'C' then 2025 end) then
        r.capacity_class_factors := array_fill(1, array[cardinality(r.capacity_class_factors)]);
    end if;
    r.network_variable_summer_pln_mwh :=
        coalesce(r.network_variable_summer_pln_mwh, r.network_variable_pln_mwh);
    r.network_fixed_pln_month := case phases
        when 1 then own.network_fixed_one_phase_pln_month
        else own.network_fixed_three_phase_pln_month
    end;
    return r;
end $$;

-- The rates that a form may replace, where it does.
create function util.rate_overrides(p params.parameter_set)
returns jsonb
language sql stable
return jsonb_strip_nulls(jsonb_build_object(
    'network_fixed_pln_kw_month', p.network_fixed_pln_kw_month,
    'network_fixed_pln_month', p.network_fixed_pln_month,
    'network_variable_pln_mwh', nullif(p.network_variable_pln_mwh, '{}'),
    'subscription_pln_month', p.subscription_pln_month,
    'quality_fee_pln_mwh', p.quality_fee_pln_mwh,
    'oze_fee_pln_mwh', p.oze_fee_pln_mwh,
    'cogeneration_fee_pln_mwh', p.cogeneration_fee_pln_mwh,
    'capacity_fee_pln_mwh', p.capacity_fee_pln_mwh,
    'capacity_fee_pln_month', p.capacity_fee_pln_month,
    'excise_pln_mwh', p.excise_pln_mwh
));

create function util.rates(p params.parameter_set)
returns util.rates
language plpgsql stable as $$
declare
    r util.rates;
    missing text;
begin
    if p.tariff = 'none' then
        r := jsonb_populate_record(r, (
            select to_jsonb(n) from input.national_rate as n order by valid_from desc limit 1
        ) || '{
            "tariff": "none", "source": null, "zones": 1, "has_excess_power_fee": false,
            "network_fixed_pln_kw_month": 0, "network_fixed_pln_month": 0,
            "network_variable_pln_mwh": [0], "network_variable_summer_pln_mwh": [0],
            "subscription_pln_month": 0, "transition_fee_pln_kw_month": 0,
            "quality_fee_pln_mwh": 0, "oze_fee_pln_mwh": 0, "cogeneration_fee_pln_mwh": 0,
            "capacity_fee_pln_mwh": 0, "capacity_flat_pln_month": [0, 0, 0, 0], "excise_pln_mwh": 0
        }');
    else
        r := jsonb_populate_record(
            util.stored_rates(p.tariff, p.tariff_year, p.phases), util.rate_overrides(p)
        );
        if cardinality(p.network_variable_pln_mwh) not in (0, r.zones) then
            perform util.refuse(
                'rate_for_each_zone',
                'network_variable_pln_mwh needs one rate for each zone: {tariff} has {zones}, and '
                'got {count}.',
                'network_variable_pln_mwh', r.tariff, r.zones::text,
                cardinality(p.network_variable_pln_mwh)::text
            );
        elsif cardinality(p.network_variable_pln_mwh) > 0 then
            r.network_variable_summer_pln_mwh := p.network_variable_pln_mwh;
        end if;
        if p.capacity_discount is false then
            r.capacity_class_factors := array_fill(1, array[cardinality(r.capacity_class_factors)]);
        end if;
        if p.capacity_fee_pln_month is not null then
            r.capacity_flat_pln_month := array_fill(p.capacity_fee_pln_month, '{4}');
        end if;
        missing := (
            select string_agg(key, ', ' order by key) from jsonb_each(to_jsonb(r))
            where value = 'null' and key like '%\_fee\_pln\_mwh'
        );
        if missing is not null then
            perform util.refuse(
                'no_national_rates',
                'There are no national rates for {year}. Give {missing} in the file of the tariff '
                '{tariff}, or as parameters.', null, r.tariff_year::text, missing, r.tariff
            );
        end if;
    end if;
    r.vat_pct := coalesce(p.vat_pct, r.vat_pct);
    if p.excise_in_price then
        r.excise_pln_mwh := 0;
    end if;
    return r;
end $$;

-- Whether a meter pays the capacity fee by volume and class. The others pay a flat fee, or none.
create function util.has_capacity_classes(r util.rates, contracted_mw double precision)
returns boolean
language sql immutable
return case left(r.tariff_group, 1)
    when 'A' then true
    when 'B' then true
    when 'C' then contracted_mw * 1000 > r.capacity_flat_up_to_kw + 1e-9
    else false
end;
