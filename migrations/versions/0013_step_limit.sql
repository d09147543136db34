call params.add_parameter(
    'form_data', 'max_steps', 'Most steps in a run', 'integer', '150000',
    'A longer run is refused. The database needs about 1 GB of memory for each 150,000 steps.',
    minimum => 1, maximum => 3000000
);

-- A site that is longer already keeps running: its scenarios get a limit that holds its whole load.
create temporary table long_site as
select
    site,
    -- With profile_year the same dates may be a day longer.
    least(3000000, (extract(epoch from max(ts_utc) - min(ts_utc)) / 60 + 2880) / min(step_minutes))
        as steps
from input.konsumpcja
group by site;

delete from long_site
where steps <= 150000;

insert into params.form_data (site, scenario)
select
    s.site,
    s.scenario
from params.scenario as s
where s.site in (select l.site from long_site as l)
except
select
    site,
    scenario
from params.form_data;

update params.form_data as f set max_steps = l.steps
from long_site as l
where f.site = l.site;

drop table long_site;
