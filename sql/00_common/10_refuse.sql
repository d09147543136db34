-- Stops with a message for the user. The CLI, the API and the forms show this code's text as it is.
create function util.refuse(message text, variadic arguments text[] default '{}')
returns void
language plpgsql as $$
begin
    raise exception using errcode = 'EN400', message = format(message, variadic arguments);
end $$;

-- Stops with a util.message for the user. `field` names the option or parameter at fault.
create function util.refuse(message jsonb, field text default null)
returns void
language plpgsql as $$
begin
    raise exception using
        errcode = 'EN400', message = message ->> 'message', detail = message::text,
        column = coalesce(field, '');
end $$;
