-- A column keeps a comment of its own, made by "comment on" beside its definition. Any other takes
-- the first of these: the row of util.column_description for its relation, the field of its name,
-- and the own comment of a column of that name in a relation that its view reads.
create function util.column_comments()
returns setof util.applied_description
language sql stable set jit = off
begin atomic
    -- Tables outlive an upgrade. The comments that the previous one gave them are not their own.
    with columns as materialized (
        select
            r.relation,
            a.attrelid as relation_id,
            a.attname::text collate "default" as column_name,
            nullif(col_description(a.attrelid, a.attnum), applied.description) as own_comment
        from util.relation_description as r
        inner join pg_attribute as a on a.attrelid = r.relation::regclass
        left join util.applied_description as applied
            on r.relation = applied.relation and a.attname::text = applied.column_name
        where a.attnum > 0 and not a.attisdropped
    )

    select
        c.relation,
        c.column_name,
        coalesce(
            (
                select g.description from util.column_description as g
                where g.column_name = c.column_name and c.relation = any(g.only_in)
            ),
            (
                select f.description from util.field as f
                where f.name = c.column_name
            ),
            (
                select min(origin.own_comment)
                from pg_rewrite as definition
                inner join pg_depend as d
                    on definition.tableoid = d.classid and definition.oid = d.objid
                inner join columns as origin on d.refobjid = origin.relation_id
                where definition.ev_class = c.relation_id and origin.column_name = c.column_name
            )
        ) as description
    from columns as c
    where c.own_comment is null;
end;

-- The installer calls this once it has filled util.field.
create procedure util.apply_descriptions()
language plpgsql as $$
declare
    comments util.applied_description[] := array(select c from util.column_comments() as c);
begin
    execute (
        select string_agg(format(
            'comment on %s %s is %L', case c.relkind when 'v' then 'view' else 'table' end,
            r.relation, r.description
        ), ';')
        from util.relation_description as r
        inner join pg_class as c on c.oid = r.relation::regclass
    );
    execute (
        select string_agg(
            format('comment on column %s.%I is %L', relation, column_name, description), ';'
        )
        from unnest(comments)
    );
    delete from util.applied_description;
    insert into util.applied_description
    select * from unnest(comments) where description is not null;
end $$;
