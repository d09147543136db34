create or replace view output.latest_risk as
select
    a.site,
    a.scenario,
    a.analysis_id,
    a.finished_at,
    (a.result #>> '{base,npv_pln}')::double precision as npv_base_pln,
    jsonb_array_length(a.result -> 'years') as price_years,
    r.*
from util.newest_analysis as a
cross join lateral jsonb_to_record(a.result) as r (
    npv_p10_pln double precision, npv_p50_pln double precision, npv_p90_pln double precision,
    probability_pays double precision
)
where a.kind = 'risk';

comment on column output.latest_risk.npv_base_pln is 'The NPV of the scenario as it is, in PLN.';

create or replace view output.latest_risk_year as
select
    r.site,
    r.scenario,
    r.analysis_id,
    y.*
from output.latest_risk as r
inner join output.analysis as a on r.analysis_id = a.analysis_id
cross join lateral jsonb_to_recordset(a.result -> 'years') as y (
    year integer, annual_savings_pln double precision, npv_pln double precision,
    has_own_weather boolean
);

comment on column output.latest_risk_year.year is 'The price year in which the period starts.';

create or replace view output.latest_stress as
select
    r.site,
    r.scenario,
    r.analysis_id,
    s.*,
    (stress.item #> '{npv_by_measure_pln,pv}')::double precision as pv_npv_pln,
    (stress.item #> '{npv_by_measure_pln,battery}')::double precision as battery_npv_pln
from output.latest_risk as r
inner join output.analysis as a on r.analysis_id = a.analysis_id
cross join lateral jsonb_array_elements(a.result -> 'stresses') as stress (item)
cross join lateral jsonb_to_record(stress.item) as s (
    name text, label text, applies boolean, annual_savings_pln double precision,
    npv_pln double precision, npv_change_pln double precision
);

comment on column output.latest_stress.name is 'The stress, such as load_down or spreads_halved.';
comment on column output.latest_stress.label is 'The stress in words.';
comment on column output.latest_stress.applies is
'False where the scenario has nothing for the stress to change; its figures are then the base''s.';
