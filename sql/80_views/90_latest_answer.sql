-- One row is a sentence of what a scenario's newest run comes to.
create or replace view output.latest_answer as
with runs as (
    select
        site,
        scenario,
        economics,
        backup,
        (
            select i.figures from output.run_investment as i
            where i.run_id = latest_run.run_id
        ) as investment,
        (parameters ->> 'emax')::float8 > 0 as has_battery,
        (totals ->> 'generation_mwh')::float8 > 0 as has_generation,
        jsonb_build_object(
            'grid_only_pln', bill #> '{grid_only,total_net_pln}',
            'without_pln', bill #> '{without_battery,total_net_pln}',
            'with_pln', bill #> '{with_battery,total_net_pln}',
            'energy_mwh', util.size_text((parameters ->> 'emax')::float8)::numeric,
            'power_mw', util.size_text((economics ->> 'power_kw')::float8 / 1000)::numeric,
            'strategy', parameters -> 'strategy',
            'terms', case parameters ->> 'tariff'
                when 'none' then util.message('without_tariff', 'with no distribution tariff set')
                else util.message(
                    'on_tariff', 'on the tariff {tariff}',
                    jsonb_build_object('tariff', parameters -> 'tariff')
                )
            end
        ) as said
    from output.latest_run
)

select
    runs.site,
    runs.scenario,
    s.position,
    s.record ->> 'message' as sentence,
    s.record
from runs
cross join lateral (
    values
    (
        1, case
            when economics is null
                then util.message('no_bill', 'This run has no bill: compute the scenario again.')
            when investment is not null then util.stored_verdict(investment)
            when has_battery then util.stored_verdict(economics)
        end
    ),
    (
        2, case when economics is not null then util.joined(
            case
                when has_battery then util.message(
                    'bill_with_battery',
                    'The net bill for the period, {terms}, is {without_pln:,.0f} PLN without the '
                    'battery and {with_pln:,.0f} PLN with it ({energy_mwh} MWh, {power_mw} MW, '
                    'strategy {strategy}).', said
                )
                else util.message(
                    'bill_without_battery',
                    'The net bill for the period, {terms}, is {without_pln:,.0f} PLN. There is no '
                    'battery.', said
                )
            end,
            case when has_generation then util.message(
                'bill_grid_only', 'From the grid alone it would be {grid_only_pln:,.0f} PLN.', said
            ) end
        ) end
    ),
    (3, case when investment is null then util.stored_verdict(economics -> 'project') end),
    (4, util.stored_verdict(backup))
) as s (position, record)
where s.record is not null;

comment on column output.latest_answer.record is 'The sentence with its code, template and values.';

create or replace view output.latest_finding as
select
    run.site,
    run.scenario,
    f.place::integer as position,
    f.record ->> 'code' as code,
    f.record ->> 'message' as message,
    f.record
from output.latest_run as run
cross join lateral util.stored_messages(run.findings, to_jsonb(run.warnings)) as f;

comment on column output.latest_finding.code is 'The stable name of this kind of warning.';
comment on column output.latest_finding.message is 'The warning in English.';
comment on column output.latest_finding.record is 'The warning with its code, template and values.';
