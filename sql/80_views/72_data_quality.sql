-- One row is something that looks wrong in a series that a scenario reads.
create or replace view output.data_quality as
select
    s.site,
    s.scenario,
    (used.series).name as series,
    f.finding,
    lower(f.stretch) as start_utc,
    upper(f.stretch) as end_utc,
    f.message
from params.scenario as s
cross join lateral params.of_scenario(s.site, s.scenario) as p
cross join lateral util.series_in_use(s.site, p) as used
cross join lateral util.findings(used.series, used.period, p.max_gap_h) as f;
