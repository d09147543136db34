create function util.warn_unserved(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'unserved_load',
        'The import limit of {limit_mw} MW leaves {unserved_mwh:.3f} MWh of load unserved '
        '({without_mwh:.3f} MWh without the battery), first at {first}. Unserved load is not in '
        'the spot cost.',
        jsonb_build_object(
            'limit_mw', p.pcc_import_mw, 'unserved_mwh', sum(unserved_mwh),
            'without_mwh', sum(unserved_before_bess_mwh), 'first', util.local_text(min(ts_utc))
        )
    )
    from unnest(result)
    where p.pcc_import_mw is not null and greatest(unserved_mwh, unserved_before_bess_mwh) > 1e-9
    having count(*) > 0;
end;

create function util.warn_peak(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select util.joined(
        util.message(
            'peak_limit_not_held',
            'The battery does not hold the peak limit of {limit_mw:.3f} MW in {steps} steps; '
            'import reaches {peak_mw:.3f} MW.',
            jsonb_build_object(
                'limit_mw', util.peak_limit_mw(p), 'steps', count(*),
                'peak_mw', max(grid_import_after_bess_mwh / dt_h)
            )
        ),
        case when p.procent_arbitrazu > 0 then util.message(
            'arbitrage_shaves_no_peaks',
            'Only the OZE track shaves peaks, and procent_arbitrazu gives {share_pct}% of the '
            'battery to arbitrage.', jsonb_build_object('share_pct', p.procent_arbitrazu)
        ) end
    )
    from unnest(result)
    where
        p.strategy in ('peak_shaving', 'stacked') and p.emax > 0
        and grid_import_after_bess_mwh > util.peak_limit_mw(p) * dt_h + 1e-9
    having count(*) > 0;
end;

create function util.warn_no_oze_track(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'no_oze_track',
        'The strategy {strategy} steers the OZE track, which has no size while procent_arbitrazu '
        'is 100.', jsonb_build_object('strategy', p.strategy)
    )
    where p.strategy <> 'greedy' and p.emax > 0 and p.procent_arbitrazu = 100;
end;
