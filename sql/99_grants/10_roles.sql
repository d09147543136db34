-- The two roles that Grafana uses. They belong to the whole server, and cannot log in until
-- "energia serve" gives them passwords. An owner who may not create roles works without them.
create procedure util.create_roles()
language plpgsql as $$
declare
    role record;
begin
    for role in
        select * from (values ('energia_reader', 'on'), ('energia_forms', 'off')) as r (name, read_only)
        where to_regrole(name) is null
    loop
        begin
            execute format($role$
                create role %1$I nologin;
                alter role %1$I set default_transaction_read_only = %2$L;
                alter role %1$I set statement_timeout = '30s';
                alter role %1$I set idle_in_transaction_session_timeout = '30s';
                alter role %1$I set jit = off
            $role$, role.name, role.read_only);
        exception when insufficient_privilege or duplicate_object or unique_violation then
            null;  -- not allowed, or another database's installation was quicker
        end;
    end loop;
end $$;

call util.create_roles();
