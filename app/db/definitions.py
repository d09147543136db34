"""Replace what `sql/` defined last time with what it defines now, sparing users' own objects.

Nothing is dropped by cascade. A view that a user's view reads is emptied and redefined in place;
where that cannot work, the upgrade stops and names the user's object.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psycopg

from app.core import fields
from app.core.language import catalogue
from etl.errors import OperationError

_OBJECTS = """
    with objects (class, id, namespace) as (
        select tableoid, oid, relnamespace from pg_class where relkind in ('r', 'v')
        union all
        select tableoid, oid, pronamespace from pg_proc
        union all
        select t.tableoid, t.oid, t.typnamespace
        from pg_type as t left join pg_class as c on c.oid = t.typrelid
        where c.relkind = 'c' or t.typtype in ('d', 'e')
        union all
        select t.tableoid, t.oid, c.relnamespace
        from pg_trigger as t join pg_class as c on c.oid = t.tgrelid
        where not t.tgisinternal
    )
    select i.type, i.identity
    from objects, pg_identify_object(class, id, 0) as i
    where namespace::regnamespace::text in ('input', 'params', 'output', 'util')
    order by id
"""

_GRANTS = """
    select format('grant select on %%s to %%s', c.oid::regclass,
                  case when a.grantee = 0 then 'public' else a.grantee::regrole::text end)
    from pg_class as c, aclexplode(c.relacl) as a
    where c.oid = %s::regclass and a.grantee <> c.relowner and a.privilege_type = 'SELECT'
"""

_EMPTIED = """
    select format('create or replace view %%s as select %%s where false', attrelid::regclass,
                  string_agg(format('null::%%s as %%I', format_type(atttypid, atttypmod), attname),
                             ', ' order by attnum))
    from pg_attribute where attrelid = %s::regclass and attnum > 0 group by attrelid
"""


@dataclass
class Removal:
    """What must be put right once the new definitions stand."""

    emptied_views: dict[str, str] = field(default_factory=dict)  # view: what depends on it
    grants: dict[str, list[str]] = field(default_factory=dict)  # view: statements


def remove(connection: psycopg.Connection[Any]) -> Removal:
    removal = Removal()
    if _column(connection, "select to_regclass('util.definition')") == [None]:
        return removal
    present = set(connection.execute(_OBJECTS).fetchall())
    recorded = connection.execute(
        "select kind, identity from util.definition order by position desc"
    ).fetchall()
    ours = [row for row in recorded if row in present]
    for view in (identity for kind, identity in ours if kind == "view"):
        removal.grants[view] = _column(connection, _GRANTS, view)
        connection.execute(_column(connection, _EMPTIED, view)[0])
    # Views now depend on nothing, so whatever still holds an object is a user's own.
    for kind, identity in sorted(ours, key=lambda row: row[0] == "view"):
        try:
            with connection.transaction():
                connection.execute(f"drop {kind} {identity}".encode())
        except psycopg.errors.DependentObjectsStillExist as error:
            dependants = "; ".join((error.diag.message_detail or "").splitlines())
            if kind != "view":
                raise _blocked(dependants) from error
            removal.emptied_views[identity] = dependants
    connection.execute("delete from util.definition")
    return removal


def apply(connection: psycopg.Connection[Any], files: list[Path], removal: Removal) -> None:
    before = set(connection.execute(_OBJECTS).fetchall())
    emptied = {view: _view_text(connection, view) for view in removal.emptied_views}
    for path in files:
        text = path.read_text(encoding="utf-8")
        try:
            connection.execute(text.encode())
        except psycopg.OperationalError:
            raise  # an outage or a full disk is no fault of this file
        except psycopg.Error as error:
            for view, dependants in removal.emptied_views.items():
                if isinstance(error, psycopg.errors.InvalidTableDefinition) and view in text:
                    raise _blocked(dependants) from error
            raise OperationError(f"{path.parent.name}/{path.name} failed: {error}") from error
    catalogue.install(connection)
    fields.install(connection)
    for view, text in emptied.items():
        if _view_text(connection, view) == text:
            raise _blocked(removal.emptied_views[view])

    defined = [row for row in connection.execute(_OBJECTS) if row not in before]
    defined += [("view", view) for view in emptied]
    connection.cursor().executemany(
        "insert into util.definition (position, kind, identity) values (%s, %s, %s)",
        [(position, *row) for position, row in enumerate(defined)],
    )
    for view, statements in removal.grants.items():
        for statement in statements if ("view", view) in defined else []:
            connection.execute(statement.encode())


def _view_text(connection: psycopg.Connection[Any], view: str) -> str:
    return str(_column(connection, "select pg_get_viewdef(%s::regclass)", view)[0])


def _column(connection: psycopg.Connection[Any], query: str, *values: str) -> list[Any]:
    return [row[0] for row in connection.execute(query.encode(), values or None)]


def _blocked(dependants: str) -> OperationError:
    return OperationError(
        f"The upgrade would break an object of your own: {dependants}. Nothing was changed. "
        "Save its definition, drop it with psql, run energia again and create it anew."
    )
