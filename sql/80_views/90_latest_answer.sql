-- One row is a sentence of what a scenario's newest run comes to.
create or replace view output.latest_answer as
with runs as (
    select
        site,
        scenario,
        economics,
        (parameters ->> 'emax')::float8 as emax,
        parameters ->> 'strategy' as strategy,
        util.amount_text((bill #>> '{grid_only,total_net_pln}')::float8) as grid_only,
        util.amount_text((bill #>> '{without_battery,total_net_pln}')::float8) as without_battery,
        util.amount_text((bill #>> '{with_battery,total_net_pln}')::float8) as with_battery,
        (totals ->> 'generation_mwh')::float8 > 0 as has_generation,
        case parameters ->> 'tariff'
            when 'none' then 'with no distribution tariff set'
            else 'on the tariff ' || (parameters ->> 'tariff')
        end as terms
    from output.latest_run
)

select
    runs.site,
    runs.scenario,
    s.position,
    s.sentence
from runs
cross join lateral (
    values
    (
        1, case
            when economics is null then 'This run has no bill: compute the scenario again.'
            when emax > 0 then economics ->> 'verdict'
        end
    ),
    (
        2, case when economics is not null then concat(
            format('The net bill for the period, %s, is ', terms),
            case
                when emax = 0 then format('%s PLN. There is no battery.', without_battery)
                else format(
                    '%s PLN without the battery and %s PLN with it (%s MWh, %s MW, strategy %s).',
                    without_battery, with_battery, util.size_text(emax),
                    util.size_text((economics ->> 'power_kw')::float8 / 1000), strategy
                )
            end,
            case
                when has_generation
                    then format(' From the grid alone it would be %s PLN.', grid_only)
            end
        ) end
    ),
    (3, economics #>> '{project,verdict}')
) as s (position, sentence)
where s.sentence is not null;
