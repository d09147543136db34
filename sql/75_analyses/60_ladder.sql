-- The rungs of the advice. Each is credited only with what it adds to its baseline.

-- The figures of adding the battery of `p`, and added_pv_kwp of PV, to a site. other_savings_pln is
-- what PV, contract and tariff add in a year; it degrades where PV is added. The break-even prices
-- make the NPV zero, which is linear in each. `earning` is from util.income_figures.
create function util.added_figures(
    p params.parameter_set, battery_savings_pln double precision,
    yearly_discharge_mwh double precision, degraded util.battery_year[],
    added_pv_kwp double precision, other_savings_pln double precision, earning jsonb default null
)
returns jsonb
language plpgsql immutable as $$
declare
    pv_pln_kwp double precision := util.new_pv_price_pln_kwp(p);
    pv_savings_pln double precision := case when added_pv_kwp <> 0 then other_savings_pln else 0 end;
    figures jsonb := util.investment_figures(
        util.cash_flow(
            p, battery_savings_pln, yearly_discharge_mwh, degraded, added_pv_kwp * pv_pln_kwp,
            pv_savings_pln, other_savings_pln - pv_savings_pln,
            util.other_income_of(p, earning, yearly_discharge_mwh)
        ),
        battery_savings_pln + other_savings_pln, p
    );
    npv_pln double precision := figures -> 'npv_pln';
    pv_alone params.parameter_set := p;
begin
    pv_alone.emax := 0;
    return figures || jsonb_build_object(
        'energy_kwh', 1000 * p.emax,
        'cycles_per_year', util.cycles(p, yearly_discharge_mwh),
        'total_capex_pln',
        (util.battery_capex_pln(p) + 1000 * p.new_pv_mw * pv_pln_kwp) * (1 - p.grant_pct / 100),
        'break_even_capex_per_kwh', util.break_even_capex_per_kwh(p, yearly_discharge_mwh, npv_pln),
        'break_even_capex_per_kwp', pv_pln_kwp - npv_pln / (
            select nullif(sum(discounted_pln), 0)
            from unnest(util.cash_flow(pv_alone, 0, 0, '{}', added_pv_kwp)) where added_pv_kwp > 0
        )
    );
end $$;

-- One row is a line of a run's bill that counts in savings, for a year, with the run's battery.
create function util.yearly_lines(of_run bigint)
returns table (
    place integer, line text, label text, is_billed boolean, yearly_pln double precision
)
language sql stable
begin atomic
    select
        l.position,
        l.line,
        l.label,
        l.kind <> 'beside' as is_billed,
        sum(b.amount_pln) / (run.economics -> 'period_years')::double precision as yearly_pln
    from output.run
    inner join output.run_bill as b on run.run_id = b.run_id
    inner join output.bill_line as l on b.line = l.line
    where
        run.run_id = of_run and b.bill_case = 'with_battery'
        and (l.kind <> 'vat' or not (run.parameters -> 'vat_recoverable')::boolean)
    group by run.run_id, l.position, l.line, l.label, l.kind;
end;

-- A rung's figures, from its stored run and that of its baseline, which has no battery.
create function util.rung(of_run bigint, baseline_run bigint)
returns jsonb
language plpgsql stable as $$
declare
    run output.run := (select r from output.run as r where run_id = of_run);
    p params.parameter_set := jsonb_populate_record(null::params.parameter_set, run.parameters);
    battery_pln double precision := run.economics -> 'annual_savings_pln';
    cost_pln double precision := (select sum(yearly_pln) from util.yearly_lines(of_run));
begin
    return util.added_figures(
        p, battery_pln, (run.economics -> 'annual_discharge_mwh')::double precision,
        array(
            select (
                capacity_kwh / (1000 * p.emax),
                savings_pln / (1 + p.price_growth_pct / 100) ^ (year - 1), discharge_mwh
            )::util.battery_year
            from output.run_cash_flow
            where run_id = of_run and investment = 'battery' and year > 0 and p.emax > 0
        ),
        1000 * (p.new_pv_mw - (
            select (parameters -> 'new_pv_mw')::double precision
            from output.run where run_id = baseline_run
        )),
        (select sum(yearly_pln) from util.yearly_lines(baseline_run)) - cost_pln - battery_pln
    ) || jsonb_build_object(
        'run_id', of_run,
        'annual_cost_pln', cost_pln,
        'annual_bill_pln', (select sum(yearly_pln) from util.yearly_lines(of_run) where is_billed),
        'self_consumption_pct', coalesce(nullif(run.totals -> 'self_consumption_pct', 'null'), '0')
    );
end $$;

-- The rungs that pay, taken together, and the bill line by line before and after them.
create function util.ladder_total(ladder jsonb)
returns jsonb
language sql stable
begin atomic
    with rungs as (
        select r.* from jsonb_to_recordset(ladder) as r (
            run_id bigint, pays boolean, capex_pln double precision,
            annual_savings_pln double precision, annual_opex_pln double precision,
            npv_pln double precision
        )
        where r.pays
    ),

    total as (
        select
            sum(capex_pln) as capex_pln,
            sum(annual_savings_pln) as annual_savings_pln,
            sum(annual_opex_pln) as annual_opex_pln,
            sum(npv_pln) as npv_pln
        from rungs
    ),

    lines as (
        select
            today.place,
            today.line,
            today.label,
            today.yearly_pln as today_pln,
            advised.yearly_pln as advised_pln,
            today.yearly_pln - advised.yearly_pln as savings_pln
        from util.yearly_lines((select min(run_id) from rungs)) as today
        inner join util.yearly_lines((select max(run_id) from rungs)) as advised
            on today.line = advised.line
        where today.yearly_pln <> 0 or advised.yearly_pln <> 0
    )

    select to_jsonb(total) || jsonb_build_object(
        'lines', (select jsonb_agg(to_jsonb(lines) - 'place' order by place) from lines)
    )
    from total;
end;
