-- {site, scenario, years, seed, quick}. The job reads the list of years.
create function params.submit_risk(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    years text := nullif(trim(fields ->> 'years'), '');
    seed double precision := util.form_number(fields, 'seed', 0);
begin
    if years !~ '^\d{4}( *[-,] *\d{4}){0,70}$' then
        perform util.refuse('years must be like 2019,2021 or 2019-2023; got "%s".', left(years, 80));
    elsif seed <> round(seed) or seed > 1e9 then
        perform util.refuse('seed must be a whole number from 0 to 1000000000.');
    end if;
    return format('The risk analysis is queued as job %s.', output.enqueue_analysis(
        'risk', util.form_text(fields, 'site'), util.form_text(fields, 'scenario'),
        jsonb_strip_nulls(jsonb_build_object(
            'years', years, 'seed', seed,
            'quick', util.form_choice(fields, 'quick', '{false, true}')::boolean
        ))
    ));
end $$;
