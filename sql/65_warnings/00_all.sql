-- Each util.warn_* function returns what a reader of this result should be told, a util.message a
-- row. The site is null for a simulation of series that are not stored.
create function util.warnings(site text, p params.parameter_set, result util.summary_step[])
returns jsonb[]
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    source text;
    more jsonb[];
    warnings jsonb[] := '{}';
begin
    for source in select function_name from util.plugins('warn_') loop
        execute format('select array(select %s($1, $2, $3))', source) into more
        using site, p, result;
        warnings := warnings || more;
    end loop;
    return warnings;
end $$;
