-- The MW of PV and of wind that generate. A size counts only where the site has its profile.
create function util.installed_mw(
    steps util.base_step[], p params.parameter_set,
    out pv_mw double precision, out wind_mw double precision, out pv_peak_mw double precision,
    out wind_peak_mw double precision
)
language sql stable
begin atomic
    select
        p.moc_pv_pp * sign(max(p_pv_pp_mw)) + p.moc_pv_wz * sign(max(p_pv_wz_mw)) as pv_mw,
        p.moc_wiatr * sign(max(p_wiatr_mw)) as wind_mw,
        max(p_pv_pp_mw + p_pv_wz_mw) as pv_peak_mw,
        max(p_wiatr_mw) as wind_peak_mw
    from unnest(steps);
end;

-- Whether the project pays for the installed generation too, and so is held against the grid alone.
create function util.pays_for_installed(p params.parameter_set)
returns boolean
language sql immutable
return p.capex_pv_per_kwp > 0 or p.capex_wind_per_kw > 0;

-- What the period costs without a battery and without the new PV.
create function util.cost_before_new_pv_pln(steps util.base_step[], p params.parameter_set)
returns double precision
language plpgsql stable as $$
begin
    p.emax := 0;
    p.strategy := 'greedy';
    return util.cost_pln(
        util.bill(util.simulate(util.without_new_pv(steps), p), p, '{without_battery}'),
        p, 'without_battery'
    );
end $$;

-- Returns the baseline of a project that pays for generation, or null if it pays for none.
-- Where the site owns its installed generation, new PV is credited only with what it adds to that.
-- Only PV that is paid for degrades. Its part of the savings is its part of the energy.
-- What a better contract saves by itself is in neither bare_cost_pln nor the baseline's cost.
create function util.project_baseline(
    steps util.base_step[], p params.parameter_set, bill util.bill_row[], years double precision,
    bare_cost_pln double precision
)
returns util.baseline
language plpgsql stable as $$
declare
    baseline util.baseline := ('without_new_pv', null, 0, 0, 1);
    before_pln double precision;
begin
    if util.pays_for_installed(p) then
        baseline.name := 'grid_only';
        before_pln := util.cost_pln(bill, p, 'grid_only');
        select 1000 * (pv_mw * p.capex_pv_per_kwp + wind_mw * p.capex_wind_per_kw)
        into baseline.installed_capex_pln from util.installed_mw(steps, p);
        select coalesce(
            sum((p_new_pv_mw + sign(p.capex_pv_per_kwp) * (p_pv_pp_mw + p_pv_wz_mw)) * dt_h)
            / nullif(sum(e_gen_mwh), 0), 0
        )
        into baseline.degrading_share from unnest(steps);
    elsif p.new_pv_mw > 0 then
        before_pln := util.cost_before_new_pv_pln(steps, p);
    else
        return null;
    end if;
    baseline.cost_pln :=
        bare_cost_pln + (before_pln - util.cost_pln(bill, p, 'without_battery')) / years;
    return baseline;
end $$;

-- Returns the baseline of an advice's investment: the site with no battery and no new PV, under the
-- tariff and the contracted power in `contract`. `bill` has the case without a battery.
create function util.advised_baseline(
    steps util.base_step[], p params.parameter_set, bill util.bill_row[], years double precision,
    contract jsonb
)
returns util.baseline
language plpgsql stable as $$
declare
    before params.parameter_set := jsonb_populate_record(p, contract);
    cost_pln double precision := util.cost_pln(bill, p, 'without_battery');
begin
    if p.new_pv_mw > 0 or to_jsonb(before) <> to_jsonb(p) then
        cost_pln := util.cost_before_new_pv_pln(steps, before);
    end if;
    return ('free_measures'::text, cost_pln / years, 0::float8, 0::float8, null::float8);
end $$;

-- Returns the figures of all that the year's baseline lacks, with the cash flow by year.
create function util.investment(p params.parameter_set, figures util.year_figures)
returns jsonb
language plpgsql immutable as $$
declare
    flow util.cash_year[] := util.cash_flow(p, figures);
begin
    return util.investment_figures(flow, figures, p) || jsonb_build_object(
        'capex_before_grant_pln', util.capex_pln(p, figures.baseline), 'cash_flow', flow
    );
end $$;
