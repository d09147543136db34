create function util.power_kw(p params.parameter_set)
returns double precision
language sql immutable
return 1000 * p.emax * greatest(p.c_rate_ch, p.c_rate_dis);

-- Before the grant.
create function util.battery_capex_pln(p params.parameter_set)
returns double precision
language sql immutable
return case
    when p.emax = 0 then 0
    else 1000 * p.emax * p.capex_per_kwh + util.power_kw(p) * p.capex_per_kw + p.capex_fixed_pln
end;

-- The equal yearly payment that repays 1 with interest.
create function util.annuity(rate double precision, years integer)
returns double precision
language sql immutable
return case
    when rate < 1e-12 then 1::double precision / years else rate / (1 - (1 + rate) ^ (-years))
end;

create function util.annuity_factor(p params.parameter_set)
returns double precision
language sql immutable
return util.annuity(p.discount_rate, p.project_years);

create function util.cycles(p params.parameter_set, discharge_mwh double precision)
returns double precision
language sql immutable
return coalesce(discharge_mwh / nullif(p.emax * (p.soc_max - p.soc_min), 0), 0);

create function util.life_years(p params.parameter_set, yearly_discharge_mwh double precision)
returns double precision
language sql immutable
return least(
    p.calendar_life_years, p.cycle_life / greatest(util.cycles(p, yearly_discharge_mwh), 1e-9)
);

-- One row is a year of the project: the share of its capacity that the battery has at the year's
-- end, and how many times it is replaced in that year. A new one counts from the next year.
-- unused_share is the part of its life that a replacement has left when the project ends; it is 0
-- in other years, and for the first battery.
create function util.battery_life(p params.parameter_set, yearly_discharge_mwh double precision)
returns table (
    year integer, capacity_share double precision, replacements integer,
    unused_share double precision
)
language sql immutable
begin atomic
    with life as materialized (
        select
            util.life_years(p, yearly_discharge_mwh) as years,
            util.cycles(p, yearly_discharge_mwh) as cycles
    ),

    -- A life that ends with the project needs no replacement.
    worn_out as (
        select
            life.*,
            y.year,
            floor((y.year - 1) / life.years + 1e-9) as before,
            least(
                floor(y.year / life.years + 1e-9), ceil(p.project_years / life.years - 1e-9) - 1
            ) as after
        from life
        cross join generate_series(1, p.project_years) as y (year)
    ),

    aged as (
        select
            *,
            year - ceil(before * years - 1e-9) as age
        from worn_out
    )

    select
        year,
        (1 - p.degradation_year1_pct / 100) * (1 - p.degradation_pct_per_year / 100) ^ (age - 1)
        * greatest(0, 1 - p.degradation_pct_per_cycle / 100 * cycles * age) as capacity_share,
        (after - before)::integer as replacements,
        case
            when year = p.project_years and after > 0 then greatest(0, after + 1 - year / years)
            else 0
        end as unused_share
    from aged;
end;
