-- A study reads a copy of its site's data, so that nothing that is saved meanwhile reaches it.
-- Each of its connections puts the copy here inside a transaction, and never commits it. While the
-- setting energia.snapshot names a copy, the model reads that in place of the tables of `input`.

-- One row is a step of a series. One more row has the `header`: the scenario's parameters, the
-- site's longitude and the imports.
create unlogged table util.snapshot (
    snapshot_id bigint not null default current_setting('energia.snapshot')::bigint,
    site text not null,
    name text not null,
    ts_utc timestamptz,
    step_minutes integer,
    value double precision,
    import_id bigint,
    header jsonb
);

create index on util.snapshot (snapshot_id, site, name, ts_utc);

-- Returns the copy that is being read, or 0 for the live tables.
create function util.snapshot_id()
returns bigint
language sql stable
return coalesce(nullif(current_setting('energia.snapshot', true), '')::bigint, 0);

-- It has one row while a copy is being read.
create or replace view util.snapshot_header as
select header
from util.snapshot
where snapshot_id = util.snapshot_id() and site = '' and name = '';

-- One row is an import that a run may rest on.
create or replace view util.import_in_use as
select
    import_id,
    source,
    sha256,
    details
from input.import
where util.snapshot_id() = 0
union all
select
    i.import_id,
    i.source,
    i.sha256,
    i.details
from util.snapshot_header
cross join lateral jsonb_populate_recordset(null::input.import, header -> 'imports') as i;

create function util.longitude(of_site text)
returns double precision
language sql stable
return coalesce(
    (select (header ->> 'longitude')::double precision from util.snapshot_header),
    (
        select longitude from input.site
        where site = of_site
    )
);
