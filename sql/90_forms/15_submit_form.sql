-- Calls params.submit_NAME, and no other function, and returns its refusal as a row. Raised, a
-- refusal would reach the form wrapped in the driver's words and followed by the whole request.
create function params.submit_form(name text, payload text)
returns table (message text, is_refused boolean)
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    return query execute format('select params.%I($1), false', 'submit_' || name) using payload;
exception when sqlstate 'EN400' then
    return query select sqlerrm, true;
end $$;

-- The same, with the reply in a language.
create function params.submit_form_in(language text, name text, payload text)
returns table (message text, is_refused boolean)
language sql security definer set search_path = pg_catalog, pg_temp
begin atomic
    select
        util.said(reply.message, language) as message,
        reply.is_refused
    from params.submit_form(name, payload) as reply;
end;
