-- Every function named params.submit_*(payload text) is a form function: it returns a sentence for
-- people, and the forms role may call it. Its payload is base64 of UTF-8 JSON, because Grafana puts
-- a form's values into the query without escaping them.
create function util.form_payload(payload text)
returns jsonb
language plpgsql stable as $$
declare
    fields jsonb;
begin
    begin
        fields := convert_from(decode(payload, 'base64'), 'UTF8')::jsonb;
    exception when data_exception then
        fields := null;
    end;
    if jsonb_typeof(fields) is distinct from 'object' then
        perform util.refuse(
            'unreadable_form', 'The form could not be read: expected base64 of a JSON object.'
        );
    end if;
    return fields;
end $$;

-- A field that must be filled in.
create function util.form_text(fields jsonb, name text)
returns text
language plpgsql stable as $$
begin
    if jsonb_typeof(fields -> name) in ('object', 'array') or coalesce(fields ->> name, '') = '' then
        perform util.refuse('form_needs_value', 'The form needs a value for "{name}".', name, name);
    end if;
    return fields ->> name;
end $$;
