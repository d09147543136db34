-- Calls params.submit_NAME, and no other function, and returns its reply or its refusal as a row in
-- a language. Raised, a refusal would reach Grafana's form wrapped in the driver's words.
create function params.submit_form_in(language text, name text, payload text)
returns table (message text, is_refused boolean)
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    refusal text;
begin
    execute format('select params.%I($1)', 'submit_' || name) into message using payload;
    return query select util.said(message, language), false;
exception when sqlstate 'EN400' then
    get stacked diagnostics refusal = pg_exception_detail;
    return query select util.said(refusal::jsonb, language), true;
end $$;

-- The same in English.
create function params.submit_form(name text, payload text)
returns table (message text, is_refused boolean)
language sql security definer set search_path = pg_catalog, pg_temp
begin atomic
    select
        reply.message,
        reply.is_refused
    from params.submit_form_in('en', name, payload) as reply;
end;
