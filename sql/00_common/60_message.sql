-- A value as a template shows it. The formats are those of Python's str.format: ",", ",.0f", ".2f".
create function util.value_in_words(value jsonb, spec text)
returns text
language plpgsql immutable as $$
declare
    shown text;
begin
    if jsonb_typeof(value) = 'array' then
        return array_to_string(array(
            select util.value_in_words(item, spec) from jsonb_array_elements(value) as item
        ), ', ');
    elsif jsonb_typeof(value) = 'object' then
        return value ->> 'message';
    elsif jsonb_typeof(value) is distinct from 'number' or spec is null then
        return coalesce(value #>> '{}', '');
    end if;
    shown := coalesce(
        round(value::numeric, substring(spec from '\.(\d+)f')::integer), value::numeric
    );
    if starts_with(spec, ',') then
        shown := regexp_replace(shown, '(?<!\.\d*)(\d)(?=(\d{3})+(?!\d))', '\1,', 'g');
    end if;
    return shown;
end $$;

-- A template with each {name} or {name:format} filled in. Braces inside a value stay text.
create function util.filled(template text, "values" jsonb)
returns text
language plpgsql immutable as $$
declare
    part text[];
    sentence text := '';
begin
    for part in select regexp_matches(template, '([^{]*)(?:\{(\w+)(?::([^}]*))?\}|$)', 'g') loop
        if part[2] is not null and not "values" ? part[2] then
            raise exception 'The template "%" has no value for %.', template, part[2];
        end if;
        sentence := sentence || part[1] || util.value_in_words("values" -> part[2], part[3]);
    end loop;
    return sentence;
end $$;

-- A sentence with a stable code, one template and its values, as etl/messages.py reads it. Write
-- the code and the template as literals, so that translators find them. A value may be a list, or
-- another message; null shows as nothing.
create function util.message(code text, template text, "values" jsonb default '{}')
returns jsonb
language sql immutable
return jsonb_build_object(
    'code', code, 'template', template, 'values', "values",
    'message', util.filled(template, "values")
);

-- The English sentences of some messages.
create function util.sentences(messages jsonb[])
returns text[]
language sql immutable
return array(
    select m.message ->> 'message' from unnest(messages) with ordinality as m (message, place)
    order by m.place
);

-- Two messages as one. Either may be null.
create function util.joined(first jsonb, second jsonb)
returns jsonb
language sql immutable
return case
    when first is null or second is null then coalesce(first, second)
    else util.message(
        first ->> 'code', '{first} {second}', jsonb_build_object('first', first, 'second', second)
    )
end;

-- Some texts as one message, so that each is translated by itself. Nulls are left out.
create function util.listed(items text[])
returns jsonb
language sql immutable strict
return util.message('list', '{items}', jsonb_build_object('items', array_remove(items, null)));

-- Text that was stored before messages had codes.
create function util.uncoded(sentence text)
returns jsonb
language sql immutable
return util.message('uncoded', '{text}', jsonb_build_object('text', sentence));

-- A stored list of messages, or else the plain sentences that an earlier release stored.
create function util.stored_messages(records jsonb, sentences jsonb)
returns table (place bigint, record jsonb)
language sql immutable
begin atomic
    select
        m.place,
        case when records is null then util.uncoded(m.item #>> '{}') else m.item end as record
    from jsonb_array_elements(coalesce(records, sentences)) with ordinality as m (item, place);
end;

-- The message behind a sentence of a stored result (see `packed` in etl/messages.py).
create function util.message_in(result jsonb, sentence text)
returns jsonb
language sql immutable strict
return coalesce(result -> 'messages' -> sentence, util.uncoded(sentence));
