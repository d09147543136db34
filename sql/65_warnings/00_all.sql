-- Each util.warn_* function returns what a reader of this result should be told, a util.message a
-- row. The site is null for a simulation of series that are not stored.
create function util.warnings(site text, p params.parameter_set, result util.summary_step[])
returns jsonb[]
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    calls text[] := array(
        select format('array(select %s($1, $2, given.result))', function_name)
        from util.plugins('warn_')
    );
    warnings jsonb[];
begin
    -- One statement and a subquery, so that the result is not copied for each function.
    execute format(
        'select %s from (select $3 as result offset 0) as given', array_to_string(calls, ' || ')
    ) into warnings using site, p, result;
    return warnings;
end $$;
