-- One year's figures are all that the cash flow needs besides the parameters. So a year that was
-- simulated once can be valued against another baseline, at another CAPEX, or among other years.

-- Income that is on no bill, with an element for each year from the first. A missing one is 0.
-- noqa: disable=LT01
create type util.other_income as (reserve_pln double precision[], dsr_pln double precision[]);

-- The site without the investment. It has no battery.
--   name                  A rung of the advice, free_measures, grid_only, or without_new_pv.
--   cost_pln              Its yearly cost.
--   new_pv_mw             The new PV that it already has.
--   installed_capex_pln   What the investment pays for installed generation, before the grant.
--   degrading_share       The part of the saving without a battery that falls by
--                         pv_degradation_pct_per_year. Null is 1 where PV is added, and else 0.
create type util.baseline as (
    name text,
    cost_pln double precision,
    new_pv_mw double precision,
    installed_capex_pln double precision,
    degrading_share double precision
);

--   savings_pln, discharge_mwh   Of the new battery.
--   degraded                     Of the aged battery. If empty, both shrink with the capacity.
--   bare_cost_pln                The yearly cost from which the battery's saving is counted.
--   baseline                     Null for the battery alone.
create type util.year_figures as (
    savings_pln double precision,
    discharge_mwh double precision,
    degraded util.battery_year[],
    other_income util.other_income,
    bare_cost_pln double precision,
    baseline util.baseline
);
-- noqa: enable=LT01

-- Returns what PV, wind, contract and tariff save against the baseline, in PLN a year.
create function util.other_savings_pln(figures util.year_figures)
returns double precision
language sql immutable
return coalesce((figures.baseline).cost_pln - figures.bare_cost_pln, 0);

-- Returns the price in PLN of this much new PV.
create function util.new_pv_capex_pln(p params.parameter_set, new_pv_mw double precision)
returns double precision
language plpgsql immutable as $$
begin
    p.new_pv_mw := new_pv_mw;
    return 1000 * new_pv_mw * util.new_pv_price_pln_kwp(p);
end $$;

-- Returns the price in PLN, before the grant, of all that the baseline lacks.
create function util.capex_pln(p params.parameter_set, baseline util.baseline)
returns double precision
language sql immutable
return util.battery_capex_pln(p) + coalesce(baseline.installed_capex_pln, 0) + coalesce(
    util.new_pv_capex_pln(p, p.new_pv_mw) - util.new_pv_capex_pln(p, baseline.new_pv_mw), 0
);

-- Returns a year whose aged battery was not simulated, with the curve of one whose was. Of the
-- difference between the two years, the aged battery keeps the same share as of the known one.
create function util.degrading_like(y util.year_figures, known util.year_figures)
returns util.year_figures
language plpgsql immutable as $$
begin
    y.degraded := array(
        select (
            d.capacity_share,
            d.savings_pln + (y.savings_pln - known.savings_pln) * case
                when known.savings_pln > 0 then greatest(0, least(1, d.savings_pln / known.savings_pln))
                else d.capacity_share
            end,
            y.discharge_mwh * coalesce(d.discharge_mwh / nullif(known.discharge_mwh, 0), d.capacity_share)
        )::util.battery_year
        from unnest(known.degraded) as d
    );
    return y;
end $$;
