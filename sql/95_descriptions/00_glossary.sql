-- The descriptions of public tables, views and columns. The files of this folder fill these two
-- tables, and util.apply_descriptions makes comments of them and of util.field.
-- docs/dictionary.md is made from the comments.
create table util.relation_description (
    relation text primary key,
    description text not null
);

-- One quantity has one name, so util.field describes a name once. A name that means something else
-- in some relations, or that is as general as "status", has a row here that lists them in only_in.
create table util.column_description (
    column_name text not null,
    only_in text[] not null,
    description text not null,
    primary key (column_name, only_in)
);
