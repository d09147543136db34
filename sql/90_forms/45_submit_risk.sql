-- {site, scenario, years, seed, quick}. The job reads the list of years.
create function params.submit_risk(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    years text := nullif(trim(fields ->> 'years'), '');
    seed double precision := util.form_number(fields, 'seed', 0, 1e9);
begin
    if exists (
        select from string_to_table(years, ',') as part,
            regexp_match(part, '^ *([0-9]{4})(?: *- *([0-9]{4}))? *$') as ends
        where ends is null or ends[1]::integer not between 1991 and coalesce(ends[2], ends[1])::integer
            or coalesce(ends[2], ends[1])::integer > 2059
    ) then
        perform util.refuse(
            'bad_years', 'years must be like 2019,2021 or 2019-2023, from 1991 to 2059; got "{typed}".',
            'years', left(years, 80)
        );
    elsif seed <> round(seed) then
        perform util.refuse('seed_not_whole', 'seed must be a whole number.', 'seed');
    end if;
    return format('The risk analysis is queued as job %s.', output.enqueue_analysis(
        'risk', util.form_text(fields, 'site'), util.form_text(fields, 'scenario'),
        jsonb_strip_nulls(jsonb_build_object(
            'years', years, 'seed', seed,
            'quick', util.form_choice(fields, 'quick', '{false, true}')::boolean
        ))
    ));
end $$;
