create function params.saved_rows(site text, scenario text)
returns table (form text, id bigint, saved_at timestamptz, saved_by text, parameters jsonb)
language plpgsql stable as $$
begin
    for form in select f.form from params.form as f loop
        return query execute format(
            'select $3, id, saved_at, saved_by, to_jsonb(f) from params.%I as f
             where site = $1 and scenario = $2', form
        ) using site, scenario, form;
    end loop;
end $$;

-- One row is a change of one parameter.
create or replace view params.history as
with saved as (
    select
        s.site,
        s.scenario,
        r.saved_at,
        r.saved_by,
        r.id,
        r.form,
        parameter.name,
        r.parameters -> parameter.name as new_value,
        lag(r.parameters -> parameter.name, 1, parameter.default_value) over (
            partition by s.site, s.scenario, parameter.name order by r.saved_at, r.id
        ) as old_value
    from params.scenario as s
    cross join lateral params.saved_rows(s.site, s.scenario) as r
    inner join params.parameter on r.form = parameter.form
)

select
    site,
    scenario,
    saved_at,
    saved_by,
    id,
    form,
    name,
    params.value_text(old_value) as old_value,
    params.value_text(new_value) as new_value
from saved
where old_value <> new_value;
