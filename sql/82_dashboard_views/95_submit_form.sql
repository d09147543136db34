-- Calls a form function and returns its refusal as a row. Raised, a refusal would reach the form
-- wrapped in the driver's words and followed by the whole request. It has the caller's rights.
create function params.submit_form(form_function regproc, payload text)
returns table (message text, is_refused boolean)
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    return query execute format('select %s($1), false', form_function) using payload;
exception when sqlstate 'EN400' then
    return query select sqlerrm, true;
end $$;
