-- {site, scenario, kind, file_name, content, options}. The content is base64 or a data URL.
create function params.submit_upload(payload text)
returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    fields jsonb := util.form_payload(payload);
    file_name text;
    encoded text := coalesce(fields ->> 'content', '');
    content bytea;
    job_id bigint;
begin
    if not fields ?| '{file_name, content}' then
        perform util.refuse('no_file_chosen', 'Choose a file to upload.', 'content');
    end if;
    file_name := util.form_text(fields, 'file_name');
    if starts_with(encoded, 'data:') then
        encoded := substr(encoded, strpos(encoded, ',') + 1);
    end if;
    begin
        content := decode(encoded, 'base64');
    exception when data_exception then
        perform util.refuse('not_base64', '{file} did not arrive as base64.', 'content', file_name);
    end;
    if length(content) > 50e6 then
        perform util.refuse(
            'upload_too_large', '{file} is above the limit of 50 MB. Use "energia import".',
            'content', file_name
        );
    end if;
    job_id := output.enqueue_upload(
        util.form_text(fields, 'site'), util.form_text(fields, 'scenario'),
        util.form_text(fields, 'kind'), file_name, content,
        coalesce(nullif(fields -> 'options', 'null'), '{}')
    );
    return format('%s is queued as job %s; the queue shows how it was read.', file_name, job_id);
end $$;
