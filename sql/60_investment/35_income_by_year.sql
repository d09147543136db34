-- util.income_figures over the project's years, as util.cash_flow takes them. Each year's battery
-- sells only what its degraded capacity can hold. price_growth_pct does not apply.
create function util.other_income_of(
    p params.parameter_set, figures jsonb, yearly_discharge_mwh double precision
)
returns util.other_income
language plpgsql immutable as $$
declare
    sold record;
    life record;
    aged params.parameter_set;
    income util.other_income;
begin
    if coalesce(figures, 'null') = 'null' then
        return null;
    end if;
    select * into sold from jsonb_to_record(figures) as f (
        reserve_kw double precision, annual_reserve_income_pln double precision,
        import_left_kw double precision
    );
    for life in select * from util.battery_life(p, yearly_discharge_mwh) order by year loop
        aged := util.degraded(p, greatest(1e-9, life.capacity_share));
        income.reserve_pln := income.reserve_pln || coalesce(
            sold.annual_reserve_income_pln * (1 - p.reserve_decline_pct / 100) ^ (life.year - 1)
            * 1000 * util.held_reserve_mw(aged) / nullif(sold.reserve_kw, 0), 0
        );
        income.dsr_pln := income.dsr_pln || (life.year <= p.dsr_years)::integer
            * util.dsr_kw(aged, sold.import_left_kw) * p.dsr_pln_kw_year;
    end loop;
    return income;
end $$;
