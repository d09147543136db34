-- The capacity fee by class (capacity market act, art. 70a). One row is a working day of a case
-- that pays it. delta compares the mean import of the peak hours with that of the others, over the
-- days that share a class. It is rounded because a day exactly on a limit would fall just short of
-- it in floating point. Where no class has a discount yet, every day is in the last.
create function util.capacity_days(days util.metered_day[], p params.parameter_set, r util.rates)
returns table (
    bill_case text, local_date date, peak_import_mwh double precision,
    other_import_mwh double precision, delta double precision, capacity_class text,
    factor double precision, fee_pln double precision
)
language sql stable
begin atomic
    with means as (
        select
            d.bill_case,
            d.local_date,
            d.capacity_peak_mwh,
            greatest(0, d.import_mwh - d.capacity_peak_mwh) as other_mwh,
            sum(d.capacity_peak_mwh) over period
            / nullif(sum(d.capacity_peak_hours) over period, 0) as peak_mw,
            sum(d.import_mwh - d.capacity_peak_mwh) over period
            / nullif(sum(d.hours - d.capacity_peak_hours) over period, 0) as other_mw
        from unnest(days) as d
        where d.is_working_day and d.bill_case = any(array(
            select c.bill_case from util.metered_cases(days, p) as c
            where util.has_capacity_classes(r, c.contracted_mw)
        ))
        window period as (partition by d.bill_case, util.capacity_period(r, d.local_date))
    ),

    deltas as (
        select
            *,
            case
                when other_mw > 1e-12
                    then round((peak_mw / other_mw - 1)::numeric, 9)::double precision
            end as delta
        from means
    ),

    classed as (
        select
            *,
            1 + width_bucket(case
                when delta is null or 1 = all(r.capacity_class_factors) then 'infinity' else delta
            end, r.capacity_class_limits) as class_no
        from deltas
    )

    select
        bill_case,
        local_date,
        capacity_peak_mwh,
        other_mwh,
        delta,
        'K' || class_no as capacity_class,
        (r.capacity_class_factors)[class_no] as factor,
        (r.capacity_class_factors)[class_no] * capacity_peak_mwh * r.capacity_fee_pln_mwh as fee_pln
    from classed;
end;

-- The monthly fee of a meter without classes. The first limit belongs to the bracket above it,
-- the others to the bracket below.
create function util.flat_capacity_fee_pln(r util.rates, yearly_kwh double precision)
returns double precision
language plpgsql stable as $$
declare
    kwh double precision := round(yearly_kwh::numeric, 3);
    limits double precision[] := r.capacity_flat_limits_kwh;
begin
    if r.capacity_flat_pln_month is null then
        perform util.refuse(
            'no_flat_capacity_fee',
            'This meter pays a flat capacity fee, and there is none for {year}: set '
            'capacity_fee_pln_month.',
            'capacity_fee_pln_month', r.tariff_year::text
        );
    end if;
    return r.capacity_flat_pln_month[
        1 + (kwh >= limits[1])::integer + (kwh > limits[2])::integer + (kwh > limits[3])::integer
    ];
end $$;
