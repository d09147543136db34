-- One row is an input of a scenario's newest sensitivity analysis.
create or replace view output.latest_tornado as
select
    a.site,
    a.scenario,
    a.analysis_id,
    (a.result #>> '{base,npv_pln}')::double precision as npv_base_pln,
    t.*
from util.newest_analysis as a
cross join lateral jsonb_to_recordset(a.result -> 'tornado') as t (
    parameter text, label text, base_value double precision, low_value double precision,
    high_value double precision, npv_low_pln double precision, npv_high_pln double precision,
    swing_pln double precision, break_even_value double precision, range_text text,
    break_even_text text, reversals text[]
)
where a.kind = 'sensitivity';
