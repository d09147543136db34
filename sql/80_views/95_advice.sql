-- An advice shows under the scenario that it was asked for, and under the rung that it recommends.
create or replace view output.latest_advice as
select distinct on (a.site, shown.scenario)
    a.site,
    shown.scenario,
    a.analysis_id,
    a.scenario as advised_scenario,
    a.result #>> '{recommended,scenario}' as recommended_scenario,
    a.finished_at,
    (a.result #> '{total,capex_pln}')::double precision as capex_pln,
    (a.result #> '{total,annual_savings_pln}')::double precision as annual_savings_pln,
    (a.result #> '{total,annual_opex_pln}')::double precision as annual_opex_pln,
    (a.result #> '{total,npv_pln}')::double precision as npv_pln,
    a.result,
    parts.*,
    (a.result ->> 'provisional')::boolean as is_provisional
from util.newest_analysis as a
cross join lateral unnest(array[a.scenario, a.result #>> '{recommended,scenario}'])
    as shown (scenario)
-- An advice of an earlier release has no `free` and no `investment`, so the rungs are summed.
cross join lateral (
    select
        sum(r.annual_savings_pln) filter (where r.measure in ('today', 'contract'))
            as free_savings_pln,
        sum(r.annual_savings_pln) filter (where r.measure in ('pv', 'battery'))
            as investment_savings_pln,
        sum(r.npv_pln) filter (where r.measure in ('pv', 'battery')) as investment_npv_pln
    from jsonb_to_recordset(a.result -> 'ladder') as r (
        measure text, pays boolean, is_included boolean, annual_savings_pln double precision,
        npv_pln double precision
    )
    where coalesce(r.is_included, r.pays)
) as parts
where a.kind = 'advice'
order by a.site asc, shown.scenario asc, a.analysis_id desc;

comment on column output.latest_advice.result is 'What "energia advise --json" prints.';

create or replace view output.latest_rung as
select
    a.site,
    a.scenario,
    a.analysis_id,
    rung.place::integer as position,
    rung.item ->> 'scenario' as rung_scenario,
    r.*,
    coalesce((rung.item -> 'is_included')::boolean, r.pays) as is_included
from output.latest_advice as a
cross join lateral jsonb_array_elements(a.result -> 'ladder') with ordinality as rung (item, place)
cross join lateral jsonb_to_record(rung.item) as r (
    measure text, run_id bigint, tariff text, contracted_kw double precision,
    pv_kwp double precision, power_kw double precision, energy_kwh double precision,
    capex_pln double precision, annual_bill_pln double precision,
    annual_savings_pln double precision, npv_pln double precision, irr_pct double precision,
    payback_years double precision, pays boolean
);

comment on column output.latest_rung.contracted_kw is 'The contracted power, in kW.';
comment on column output.latest_rung.pv_kwp is 'All the new PV of this rung, in kWp.';

create or replace view output.latest_fact as
select
    a.site,
    a.scenario,
    a.analysis_id,
    fact.place::integer as position,
    f.*
from output.latest_advice as a
cross join lateral jsonb_array_elements(a.result -> 'facts') with ordinality as fact (item, place)
cross join lateral jsonb_to_record(fact.item) as f (
    name text, value jsonb, source text, statement text, alternative text,
    npv_change_pln double precision
);

comment on column output.latest_fact.name is 'The stable name of the fact, such as export_kw.';
comment on column output.latest_fact.value is 'The value of the fact, as JSON.';
comment on column output.latest_fact.source is 'Where it comes from: given, read or assumed.';
comment on column output.latest_fact.statement is 'The fact in words.';
comment on column output.latest_fact.alternative is 'What an assumed fact could be instead.';
comment on column output.latest_fact.npv_change_pln is
'How the NPV of the investment changes under the alternative, in PLN.';

create or replace view output.latest_variant as
select
    a.site,
    a.scenario,
    a.analysis_id,
    v.*
from output.latest_advice as a
cross join lateral jsonb_to_recordset(a.result -> 'kept_variants') as v (
    name text, tariff text, contracted_kw double precision, pv_kwp double precision,
    power_kw double precision, energy_kwh double precision, free_savings_pln double precision,
    capex_pln double precision, annual_savings_pln double precision, npv_pln double precision,
    irr_pct double precision, payback_years double precision, is_comparable boolean
);

comment on column output.latest_variant.name is 'The name under which the variant was kept.';
comment on column output.latest_variant.contracted_kw is 'The contracted power, in kW.';
comment on column output.latest_variant.pv_kwp is 'The new PV, in kWp.';

-- Why an advice no longer holds, or null: its scenario has changed, or the rung that is shown has.
create function util.advice_out_of_date(advice output.latest_advice)
returns jsonb
language sql stable
return coalesce(
    (
        select a.record from output.latest_analysis as a
        where a.analysis_id = advice.analysis_id
    ),
    (
        select util.out_of_date(to_jsonb(run), util.present_basis(run.site, run.scenario))
        from output.run
        where run.run_id = (advice.result #> '{recommended,run_id}')::bigint
            and run.scenario = advice.scenario
    )
);
