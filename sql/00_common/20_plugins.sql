-- The util functions whose names start with a prefix. Strategies (strategy_), rules between
-- parameters (rule_) and warnings (warn_) are found this way, so that a new one is one new file.
create function util.plugins(prefix text)
returns table (name text, function_name text, description text)
language sql stable
begin atomic
    select
        substr(proname::text, length(prefix) + 1) collate "default" as name,
        format('util.%I', proname) collate "default" as function_name,
        obj_description(oid, 'pg_proc') collate "default" as description
    from pg_proc
    where pronamespace = 'util'::regnamespace and starts_with(proname::text, prefix)
    order by oid;
end;
