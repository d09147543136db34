-- The highest power worth trying, and the 75th percentile of the surplus where there is one.
create function util.site_powers(steps util.base_step[])
returns jsonb
language sql stable
begin atomic
    select jsonb_build_object(
        'peak_kw', 1000 * max(abs(e_delta_mwh) / dt_h),
        'generation_mwh', sum(e_gen_mwh),
        'surplus_p75_kw',
        1000 * percentile_cont(0.75) within group (order by e_surplus_mwh / dt_h)
        filter (where e_surplus_mwh > 1e-12)
    )
    from unnest(steps);
end;
