-- Stops with a util.message for the user. `field` names the option or parameter at fault.
create function util.refuse(message jsonb, field text default null)
returns void
language plpgsql as $$
begin
    raise exception using
        errcode = 'EN400', message = message ->> 'message', detail = message::text,
        column = coalesce(field, '');
end $$;

-- The same in one call. The values follow in the order in which the template first names them.
create function util.refuse(
    code text, template text, field text default null, variadic texts text[] default '{}'
)
returns void
language plpgsql as $$
declare
    names text[] := array(
        select part[1] from regexp_matches(template, '\{(\w+)\}', 'g') with ordinality as m (part, place)
        group by part[1] order by min(place)
    );
begin
    perform util.refuse(util.message(code, template, jsonb_object(names, texts)), field);
end $$;
