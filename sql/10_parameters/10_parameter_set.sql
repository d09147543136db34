-- Every parameter as one value, with a field for each entry of the catalogue. The model's functions
-- take this, so a what-if needs nothing saved.
do $$
begin
    execute (
        select format(
            'create type params.parameter_set as (%s)',
            string_agg(format('%I %s', name, format_type(atttypid, atttypmod)), ', '
                       order by position)
        )
        from params.parameter
        join pg_attribute on attrelid = format('params.%I', form)::regclass and attname = name
    );
end $$;
