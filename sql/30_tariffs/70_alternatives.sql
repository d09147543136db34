-- The operator's other groups that the site could choose. A group's letter gives its voltage, or
-- marks households, and its first digit the power class. Each has rates for the scenario's year.
-- Built-in rates are not held against a user's own, which may be of another area or made up. There
-- are none where the scenario gives network rates or zone prices, which fit one group only.
create function util.alternative_tariffs(p params.parameter_set)
returns setof text
language sql stable
begin atomic
    select other.tariff
    from input.tariff as own
    inner join input.tariff as other
        on own.operator = other.operator and own.is_built_in = other.is_built_in
            and left(own.tariff_group, 2) = left(other.tariff_group, 2)
            and own.tariff_group <> other.tariff_group
    cross join lateral util.tariff_years(other.tariff) as years
    cross join util.rates(p) as r
    where
        own.tariff = p.tariff and r.tariff_year = any(years)
        and (p.tariff_year is not null or r.tariff_year = years[cardinality(years)])
        and p.contract <> 'zones' and cardinality(p.network_variable_pln_mwh) = 0
        and p.network_fixed_pln_kw_month is null and p.network_fixed_pln_month is null
    order by other.tariff;
end;
