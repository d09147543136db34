-- The profile that new PV follows: pv_pp, or else pv_wz. Null if neither generates at this site.
create function util.new_pv_profile(of_site text)
returns text
language sql stable
return (
    select min(profile) from unnest(array['pv_pp', 'pv_wz']) as profile
    where exists (
        select from input.produkcja as g
        where g.site = of_site and g.series = profile and g.p_mw_per_mw > 0
    )
);

-- The MW of new PV that follow a profile.
create function util.new_pv_on(site text, profile text, p params.parameter_set)
returns double precision
language sql stable
return case
    when p.new_pv_mw > 0 and util.new_pv_profile(site) = profile then p.new_pv_mw else 0
end;

-- Stage 00 as it would be without the new PV.
create function util.without_new_pv(steps util.base_step[])
returns util.base_step[]
language plpgsql immutable as $$
declare
    step util.base_step;
    today util.base_step[] := '{}';
begin
    foreach step in array steps loop
        step.p_new_pv_mw := 0;
        step.e_gen_mwh := (step.p_pv_pp_mw + step.p_pv_wz_mw + step.p_wiatr_mw) * step.dt_h;
        step.e_delta_mwh := step.e_gen_mwh - step.e_load_mwh;
        step.e_surplus_mwh := greatest(0, step.e_delta_mwh);
        step.e_deficit_mwh := greatest(0, -step.e_delta_mwh);
        today := today || step;
    end loop;
    return today;
end $$;
