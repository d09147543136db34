-- A year of an investment. CAPEX, after the grant, falls in year 0 and all else at a year's end.
-- Costs are positive; net_pln is the savings less them.
create type util.cash_year as (
    year integer,
    capacity_kwh double precision,
    discharge_mwh double precision,
    savings_pln double precision,
    capex_pln double precision,
    opex_pln double precision,
    replacement_pln double precision,
    net_pln double precision,
    discounted_pln double precision,
    cumulative_pln double precision,
    cumulative_discounted_pln double precision
);

-- From the new battery's savings and discharge in a year. Without `faded`, both shrink in
-- proportion to the capacity. The last two arguments add generation, for the whole project.
create function util.cash_flow(
    p params.parameter_set, yearly_savings_pln double precision,
    yearly_discharge_mwh double precision, faded util.battery_year[] default '{}',
    generation_capex_pln double precision default 0,
    generation_savings_pln double precision default 0
)
returns util.cash_year[]
language plpgsql immutable as $$
declare
    known util.battery_year[] :=
        faded || (1, yearly_savings_pln, yearly_discharge_mwh)::util.battery_year;
    battery_pln double precision := util.battery_capex_pln(p);
    paid_pln double precision := (battery_pln + generation_capex_pln) * (1 - p.grant_pct / 100);
    y util.cash_year :=
        (0, 1000 * p.emax, 0, 0, paid_pln, 0, 0, 0 - paid_pln, 0 - paid_pln, 0 - paid_pln, 0 - paid_pln);
    flow util.cash_year[] := array[y];
    life record;
    battery util.battery_year;
begin
    y.capex_pln := 0;
    y.opex_pln := (battery_pln + generation_capex_pln) * p.opex_pct / 100;
    for life in select * from util.battery_life(p, yearly_discharge_mwh) order by year loop
        battery := util.year_at(known, life.capacity_share);
        y.year := life.year;
        y.capacity_kwh := 1000 * p.emax * life.capacity_share;
        y.discharge_mwh := battery.discharge_mwh;
        y.savings_pln := (battery.savings_pln + generation_savings_pln)
            * (1 + p.price_growth_pct / 100) ^ (y.year - 1);
        y.replacement_pln := life.replacements * battery_pln * p.replacement_cost_pct / 100;
        y.net_pln := y.savings_pln - y.opex_pln - y.replacement_pln;
        y.discounted_pln := y.net_pln / (1 + p.discount_rate) ^ y.year;
        y.cumulative_pln := y.cumulative_pln + y.net_pln;
        y.cumulative_discounted_pln := y.cumulative_discounted_pln + y.discounted_pln;
        flow := flow || y;
    end loop;
    return flow;
end $$;
