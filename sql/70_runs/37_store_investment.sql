-- Returns the tariff and the contracted power that a rung's investment is compared with, or null.
create function util.rung_contract(of_site text, of_scenario text)
returns jsonb
language sql stable
return (
    select jsonb_build_object('tariff', tariff, 'contracted_power_mw', contracted_power_mw)
    from output.rung_baseline
    where site = of_site and scenario = of_scenario
);

-- Stores what the run of an advice's rung buys, against the site after the free measures.
-- A known `baseline` saves billing that site again.
create function util.store_investment(
    run output.run, steps util.base_step[], p params.parameter_set, bill util.bill_row[],
    figures util.year_figures, baseline util.baseline
)
returns void
language plpgsql as $$
declare
    contract jsonb := util.rung_contract(run.site, run.scenario);
    investment jsonb;
begin
    if contract is null or p.emax = 0 and p.new_pv_mw = 0 then
        return;
    end if;
    if baseline.name is null then
        baseline := util.advised_baseline(
            steps, p, bill, (run.economics -> 'period_years')::double precision, contract
        );
    end if;
    figures.baseline := baseline;
    investment := util.investment(p, figures);
    insert into output.run_investment values (
        run.run_id, investment || util.verdict_keys(util.investment_verdict(investment, p))
    );
end $$;
