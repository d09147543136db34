-- Any Grafana user can send any SQL to a data source, so these grants are the only guard. They are
-- derived from what exists: a new table, view or form function needs no line here.
create procedure util.grant_roles()
language plpgsql as $$
declare
    statement text;
begin
    for statement in
        with relations as (
            select oid::regclass as name from pg_class
            where pg_has_role(relowner, 'usage') and case
                when relnamespace::regnamespace::text in ('input', 'params', 'output')
                    then relkind in ('r', 'p', 'v', 'm')
                when relnamespace = 'util'::regnamespace
                    then relkind = 'v' or relname in ('installation', 'translation')
            end
        ),
        routines as (
            select oid::regprocedure as name, prosecdef as has_owners_rights,
                pronamespace = 'params'::regnamespace as is_in_params,
                starts_with(proname, 'submit_') as is_submit
            from pg_proc
            where pg_has_role(proowner, 'usage')
                and pronamespace::regnamespace::text in ('input', 'params', 'output', 'util')
        ),
        grants (role, privilege) as (
            values ('energia_reader', 'usage on schema input, params, output, util'),
                ('energia_forms', 'usage on schema params')
            union all
            select 'energia_reader', format('select on %s', name) from relations
            union all
            -- The live views call these with the reader's own rights, under which nothing is written.
            select 'energia_reader', format('execute on routine %s', name) from routines
            where is_in_params and not has_owners_rights and not is_submit
            union all
            select 'energia_forms', format('execute on routine %s', name) from routines
            where is_in_params and is_submit
        )
        select format('revoke execute on routine %s from public', name) from routines
        where is_in_params or has_owners_rights
        union all
        select format('grant %s to %I', privilege, role) from grants
        where to_regrole(role) is not null
    loop
        execute statement;
    end loop;
end $$;

call util.grant_roles();
