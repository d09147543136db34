create function util.warn_other_income(
    site text, p params.parameter_set, result util.summary_step[]
)
returns setof jsonb
language sql stable
begin atomic
    select util.message(
        'reserve_income_assumed',
        'The reserve income is an estimate: no source shows what a battery behind a meter really '
        'earns in Poland. It assumes that {accepted_pct}% of the offers are accepted, that the '
        'aggregator keeps {share_pct}%, and that prices fall by {decline_pct}% a year.',
        jsonb_build_object(
            'accepted_pct', p.reserve_acceptance_pct, 'share_pct', p.aggregator_share_pct,
            'decline_pct', p.reserve_decline_pct
        )
    )
    where p.emax > 0 and p.reserve_mw > 0
    union all
    select util.message(
        'reserve_below_minimum',
        'Reserves are sold from 200 kW, so an aggregator must pool these {reserve_kw:,.1f} kW with '
        'other sites.', jsonb_build_object('reserve_kw', 1000 * p.reserve_mw)
    )
    where p.emax > 0 and p.reserve_mw > 0 and p.reserve_mw < 0.2
    union all
    select util.message(
        'dsr_income_assumed',
        'Demand response is counted for {years} years at the price given. Calls are rare and '
        'announced, so dispatch is unchanged and no penalty is counted.',
        jsonb_build_object('years', least(p.dsr_years, p.project_years))
    )
    where p.emax > 0 and p.dsr_pln_kw_year > 0
    union all
    select util.message(
        'income_needs_battery',
        'There is no battery, so reserves and demand response earn nothing.'
    )
    where p.emax = 0 and (p.reserve_mw > 0 or p.dsr_pln_kw_year > 0);
end;

create function util.warn_backup(site text, p params.parameter_set, result util.summary_step[])
returns setof jsonb
language sql stable
begin atomic
    select
        case
            when p.emax > 0 then util.message(
                'backup_needs_island',
                'Backup needs an inverter that can run as an island, and switchgear that separates '
                'the critical load from the grid. Add their price to capex_fixed_pln.'
            )
            else util.message(
                'backup_needs_battery', 'There is no battery, so the site has no backup power.'
            )
        end
    where p.critical_load_pct is not null or p.backup_reserve_fraction > 0;
end;
