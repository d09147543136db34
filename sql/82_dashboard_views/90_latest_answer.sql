-- One row is a sentence of what a scenario's newest run comes to.
create or replace view output.latest_answer as
select
    run.site,
    run.scenario,
    1 as position,
    case
        when (run.parameters ->> 'emax')::float8 = 0 then 'This scenario has no battery.'
        else format(
            'At spot prices a battery of %s MWh %s %s PLN over the period.',
            util.size_text((run.parameters ->> 'emax')::float8),
            case when saving_pln < 0 then 'loses' else 'saves' end, util.amount_text(abs(saving_pln))
        )
    end as sentence
from output.latest_run as run
cross join lateral cast(run.totals ->> 'spot_saving_pln' as float8) as saving_pln;
