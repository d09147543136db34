-- An estimate rests on one plan, for the capacity that the battery has on average over the project.
-- It only guides a search.

-- Returns that capacity as a share of the new battery's: its discounted mean at 400 cycles a year.
create function util.mean_capacity_share(p params.parameter_set)
returns double precision
language plpgsql immutable as $$
begin
    p.emax := 1;
    return (
        select greatest(0.1, sum(capacity_share / (1 + p.discount_rate) ^ year)
            / sum(1 / (1 + p.discount_rate) ^ year))
        from util.battery_life(p, 400 * (p.soc_max - p.soc_min))
    );
end $$;

-- Returns a year's figures from the battery's year at that share. Savings and discharge grow about
-- as the capacity to the power 0.7. That only leads from the mean capacity to the others, so the
-- NPV hardly depends on it. `earning` is from util.income_figures.
create function util.estimated_year(
    p params.parameter_set, planned util.battery_year, bare_cost_pln double precision, earning jsonb
)
returns util.year_figures
language plpgsql immutable as $$
declare
    called_mwh double precision := coalesce((earning ->> 'annual_activation_mwh')::double precision, 0);
    years util.battery_year[] := array(
        select (share, factor * planned.savings_pln, factor * planned.discharge_mwh + called_mwh)
            ::util.battery_year
        from unnest(array[1, planned.capacity_share, planned.capacity_share ^ 3]) as share,
            power(share / planned.capacity_share, 0.7) as factor
    );
begin
    return (
        (years[1]).savings_pln, (years[1]).discharge_mwh, years[2:],
        util.other_income_of(p, earning, (years[1]).discharge_mwh), bare_cost_pln,
        null::util.baseline
    );
end $$;
