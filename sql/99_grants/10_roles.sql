-- Gives one of the two roles the settings that it should have, and no others. PostgreSQL lets any
-- role change its own, for the whole server or for one database.
create procedure util.reset_role(role text)
language plpgsql as $$
declare
    wanted text[] := array[
        'default_transaction_read_only=' || case role when 'energia_reader' then 'on' else 'off' end,
        'statement_timeout=30s', 'idle_in_transaction_session_timeout=30s', 'jit=off'
    ];
    database text;
    setting text;
begin
    for database in
        select d.datname from pg_db_role_setting as s
        inner join pg_database as d on s.setdatabase = d.oid
        where s.setrole = to_regrole(role)
    loop
        execute format('alter role %I in database %I reset all', role, database);
    end loop;
    if wanted is distinct from (select rolconfig from pg_roles where rolname = role) then
        execute format('alter role %I reset all', role);
        foreach setting in array wanted loop
            execute format('alter role %I set %I = %L', variadic role || string_to_array(setting, '='));
        end loop;
    end if;
end $$;

-- The two roles that Grafana uses. They belong to the whole server, and cannot log in until
-- "energia serve" gives them passwords. An owner who may not create roles works without them.
create procedure util.create_roles()
language plpgsql as $$
declare
    role text;
begin
    foreach role in array array['energia_reader', 'energia_forms'] loop
        continue when to_regrole(role) is not null;
        begin
            execute format('create role %I nologin', role);
            call util.reset_role(role);
        exception when insufficient_privilege or duplicate_object or unique_violation then
            null;  -- not allowed, or another database's installation was quicker
        end;
    end loop;
end $$;

call util.create_roles();
