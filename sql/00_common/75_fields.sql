-- One row is a field of the catalogue. The installer copies the rows from app/core/fields.csv.
create table util.field (
    name text primary key,
    heading text not null,
    decimals integer,
    description text
);
