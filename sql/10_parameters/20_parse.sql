-- A typed number, or null. A decimal comma is taken, except where it could mark thousands (1,500).
create function params.parse_number(typed text)
returns double precision
language sql immutable
return case
    when typed ~ '^[+-]?[1-9]\d{0,2},\d{3}$' then null
    when typed ~* '^[+-]?(\d{1,30}([.,]\d{0,100})?|\.\d{1,100})(e[+-]?\d{1,2})?$'
        then replace(typed, ',', '.')::double precision
end;

-- The value that a JSON value or a typed text stands for, or null when it is not allowed.
create function params.parse_value(entry params.catalogue, given jsonb)
returns jsonb
language plpgsql stable as $$
declare
    typed text := trim(params.value_text(given));
    is_list boolean := entry.kind in ('numbers', 'integers');
    numbers double precision[];
begin
    if lower(typed) in ('none', '') and (is_list or entry.is_optional) then
        return case when is_list then '[]' else 'null' end;
    elsif jsonb_typeof(given) in ('null', 'object') or jsonb_path_exists(given, '$[*] ? (@ == null)')
        or (jsonb_typeof(given) = 'array' and not is_list) then
        return null;
    elsif entry.kind = 'boolean' then
        return case when lower(typed) in ('true', 'false') then lower(typed) end;
    elsif entry.kind = 'text' then
        return case
            when entry.choices is null and length(typed) between 1 and 200 then to_jsonb(typed)
            when lower(typed) = any(entry.choices) then to_jsonb(lower(typed))
        end;
    elsif entry.kind = 'date' then
        begin
            return case when typed ~ '^\d{4}-\d\d-\d\d$' then to_jsonb(typed::date) end;
        exception when data_exception then
            return null;
        end;
    end if;

    numbers := array(
        select params.parse_number(trim(item))
        from unnest(case when is_list then string_to_array(trim(typed, '[]{}'), ',')
                         else array[typed] end) as item
    );
    if exists (
        select from unnest(numbers) as number
        where number is null or number < entry.minimum or number > entry.maximum
            or (entry.kind in ('integer', 'integers') and number <> trunc(number))
    ) then
        return null;
    end if;
    return case when is_list then to_jsonb(numbers) else to_jsonb(numbers[1]) end;
end $$;

-- {name: value or typed text} as {name: value}. Refuses an unknown name or a value out of range.
create function params.parse(changes jsonb)
returns jsonb
language plpgsql stable as $$
declare
    change record;
    entry params.catalogue;
    value jsonb;
    typed text;
    parsed jsonb := '{}';
begin
    if jsonb_typeof(changes) is distinct from 'object' then
        perform util.refuse(
            'parameters_not_object', 'Parameters must be given as an object of names and values.'
        );
    end if;
    for change in select * from jsonb_each(changes) loop
        select * into entry from params.catalogue where name = change.key;
        if not found then
            perform util.refuse(util.message(
                'no_such_parameter', 'There is no parameter "{name}".{suggestion}', jsonb_build_object(
                    'name', change.key,
                    'suggestion', util.suggestion(change.key, array(select name from params.parameter))
                )
            ));
        end if;
        value := params.parse_value(entry, change.value);
        if value is null then
            typed := params.value_text(change.value);
            perform util.refuse(util.message(
                'bad_parameter', '{name} ({label}) must be {allowed}; got "{typed}".{suggestion}',
                jsonb_build_object(
                    'name', entry.name, 'label', util.listed(array[entry.label, entry.unit]),
                    'allowed', entry.allowed, 'typed', left(typed, 80),
                    'suggestion', util.suggestion(typed, entry.choices)
                )
            ), entry.name);
        end if;
        parsed := parsed || jsonb_build_object(entry.name, value);
    end loop;
    return parsed;
end $$;
