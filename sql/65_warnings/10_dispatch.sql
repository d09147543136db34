-- Each util.warn_* function returns what a reader of this result should be told, a sentence a row.
-- The site is null for a simulation of series that are not stored.
create function util.warnings(site text, p params.parameter_set, result util.summary_step[])
returns text[]
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    source text;
    more text[];
    warnings text[] := '{}';
begin
    for source in select function_name from util.plugins('warn_') loop
        execute format('select array(select %s($1, $2, $3))', source) into more
        using site, p, result;
        warnings := warnings || more;
    end loop;
    return warnings;
end $$;

create function util.warn_unserved(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language sql stable
begin atomic
    select format(
        'The import limit of %s MW leaves %s MWh of load unserved (%s MWh without the battery), '
        'first at %s. Unserved load is not in the spot cost.',
        p.pcc_import_mw, round(sum(unserved_mwh)::numeric, 3),
        round(sum(unserved_before_bess_mwh)::numeric, 3), util.local_text(min(ts_utc))
    )
    from unnest(result)
    where p.pcc_import_mw is not null and greatest(unserved_mwh, unserved_before_bess_mwh) > 1e-9
    having count(*) > 0;
end;

create function util.warn_peak(site text, p params.parameter_set, result util.summary_step[])
returns setof text
language sql stable
begin atomic
    select format(
        'The battery does not hold the peak limit of %s MW in %s steps; import reaches %s MW.%s',
        round(util.peak_limit_mw(p)::numeric, 3), count(*),
        round(max(grid_import_after_bess_mwh / dt_h)::numeric, 3),
        case when p.procent_arbitrazu > 0 then format(
            ' Only the OZE track shaves peaks, and procent_arbitrazu gives %s%% of the battery to '
            'arbitrage.', p.procent_arbitrazu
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
returns setof text
language sql stable
begin atomic
    select format(
        'The strategy %s steers the OZE track, which has no size while procent_arbitrazu is 100.',
        p.strategy
    )
    where p.strategy <> 'greedy' and p.emax > 0 and p.procent_arbitrazu = 100;
end;
