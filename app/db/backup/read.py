"""Restoring a backup in one transaction: the tables as they were then, its rows, the upgrade."""

import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from graphlib import TopologicalSorter
from pathlib import Path
from typing import IO, Any, get_args
from zipfile import BadZipFile, ZipFile

import psycopg
import sqlalchemy
from packaging.version import InvalidVersion, Version
from psycopg import sql
from pydantic import ValidationError

from app import __version__
from app.db import definitions, install, sources, translated_errors
from app.db.backup import contents
from app.db.backup.contents import Manifest, SavedTable
from app.db.connection import open_connection
from etl.errors import InputError, Refusal

Connection = psycopg.Connection[Any]

# What the installer or a running service writes by itself, even where nobody has stored anything.
_BOOKKEEPING = {
    "input.price_fetch",
    "output.recalc_queue",
    "output.worker",
    "util.applied_description",
    "util.scheduled_task",
    "util.watched_file",
}

# All that `drop schema … cascade` could take with it.
_OBJECTS = """
    with objects (class, id) as (
        select tableoid, oid from pg_class where relkind in ('r', 'p', 'v', 'm')
            and relpersistence <> 't'
        union all select tableoid, oid from pg_proc where oid >= 16384
        union all select tableoid, oid from pg_constraint where contype = 'f'
        union all select tableoid, oid from pg_trigger where not tgisinternal
    )
    select i.type || ' ' || i.identity from objects, pg_identify_object(class, id, 0) as i
"""

_REFERENCES = """
    select (pg_identify_object('pg_class'::regclass, conrelid, 0)).identity,
        (pg_identify_object('pg_class'::regclass, confrelid, 0)).identity
    from pg_constraint where contype = 'f' and conrelid <> confrelid
"""

# Transaction numbers and workers are those of the server that the backup came from.
_FORGET_SERVER = """
    update output.recalc_queue set requested_in = pg_current_xact_id() where status = 'queued';
    delete from output.worker
"""


def restore(url: str, path: Path, *, replace: bool = False) -> tuple[Manifest, list[str]]:
    """Return the backup's manifest and warnings. On any failure the database stays as it was."""
    with _opened(path) as (archive, manifest), translated_errors():
        open_connection(url).close()  # reports a bad address or an outage in plain words
        with install.changing_schema(url) as transaction:
            connection = install.driver_connection(transaction)
            connection.execute(contents.SESSION)
            is_installed = sources.installed_version(connection) is not None
            if is_installed and not replace and (used := _tables_with_data(transaction)):
                raise Refusal(
                    "database_not_empty",
                    "The database holds data. To replace all of it, add --replace. The data is "
                    "in: {tables}.",
                    tables=list(used),
                )

            removal = definitions.remove(connection)
            kept = _rewind(transaction, manifest.revision, is_installed)
            warnings = _load(connection, archive, manifest)
            install.migrate(transaction)
            if lost := kept - set(_column(connection, _OBJECTS)):
                raise _would_lose(lost - {f"view {view}" for view in removal.emptied_views})
            connection.execute(_FORGET_SERVER)
            definitions.apply(connection, sources.sql_files(), removal)
            sources.mark_installed(connection)
    return manifest, warnings


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    try:
        with ExitStack() as stack:
            stream: IO[bytes] = stack.enter_context(path.open("rb"))
            if not stream.seekable():  # a pipe; a ZIP is read from its end
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, copy)
                stream = copy
            archive = stack.enter_context(ZipFile(stream))
            manifest = Manifest.model_validate_json(archive.read(contents.MANIFEST))
            _refuse_newer(path, manifest)
            yield archive, manifest
    except OSError as error:
        raise Refusal(
            "unreadable_backup", "{path} cannot be read: {cause}.", path=path, cause=error.strerror
        ) from error
    except (BadZipFile, KeyError, ValidationError, InvalidVersion, zlib.error, EOFError) as error:
        raise Refusal(
            "damaged_backup",
            "{path} is damaged, or is not a backup of energia. Nothing was changed.",
            path=path,
        ) from error


def _refuse_newer(path: Path, manifest: Manifest) -> None:
    migrations = (sources.ROOT / "migrations" / "versions").glob("*.py")
    is_known = any(file.name.startswith(f"{manifest.revision}_") for file in migrations)
    if not is_known or Version(manifest.engine_version.partition("+")[0]) > Version(__version__):
        raise Refusal(
            "newer_backup",
            "{path} was made by a newer energia ({version}). Upgrade this one.",
            path=path,
            version=manifest.engine_version,
        )


def _tables_with_data(transaction: sqlalchemy.Connection) -> list[str]:
    """The tables of a backup that have a row which a new installation has not.

    To compare with one, the schemas are set aside and built anew, and that is rolled back.
    """
    connection = install.driver_connection(transaction)
    tables = [table for table in contents.tables(connection) if str(table) not in _BOOKKEEPING]
    [revision] = _column(connection, "table util.alembic_version")
    with transaction.begin_nested() as trial:
        for schema in get_args(contents.Schema):
            connection.execute(f"alter schema {schema} rename to energia_present_{schema}".encode())
        install.migrate(transaction, revision)
        shipped = {str(table): table for table in contents.tables(connection)}
        used = [str(t) for t in tables if _has_own_row(connection, t, shipped.get(str(t)))]
        trial.rollback()
    return used


def _has_own_row(connection: Connection, table: SavedTable, shipped: SavedTable | None) -> bool:
    present = sql.Identifier(f"energia_present_{table.schema_name}", table.name)
    query = sql.SQL("select from {}").format(present)
    if shipped and shipped.columns == table.columns:
        # A column such as created_at tells only when the database was installed.
        compared = [sql.Identifier(name) for name in table.columns if not name.endswith("_at")]
        row = sql.SQL("row({})::text").format(sql.SQL(", ").join(compared))
        query += sql.SQL(" where {0} not in (select {0} from {1})").format(row, table.identifier)
    return connection.execute(query + sql.SQL(" limit 1")).fetchone() is not None


def _rewind(transaction: sqlalchemy.Connection, revision: str, is_installed: bool) -> set[str]:
    """Bring the tables to the backup's revision; return the objects that must not be lost by it.

    Migrations only go forward, so newer tables are dropped and built again.
    """
    connection, at_risk = install.driver_connection(transaction), set()
    if is_installed and _column(connection, "table util.alembic_version")[0] > revision:
        at_risk = set(_column(connection, _OBJECTS))
        connection.execute("drop schema input, params, output, util cascade")
    install.migrate(transaction, revision)
    return at_risk


def _load(connection: Connection, archive: ZipFile, manifest: Manifest) -> list[str]:
    present = {str(table) for table in contents.tables(connection)}
    foreign = [table for table in manifest.tables if str(table) not in present]
    for table in foreign:
        _create(connection, table)
    every = sql.SQL(", ").join(table.identifier for table in manifest.tables)
    try:
        connection.execute(sql.SQL("truncate {} restart identity").format(every))
        for table in _parents_first(connection, manifest.tables):
            statement = sql.SQL("copy {} from stdin").format(table.with_columns)
            with archive.open(table.member) as member, connection.cursor().copy(statement) as copy:
                while chunk := member.read(2**20):
                    copy.write(chunk)
    except (psycopg.IntegrityError, psycopg.ProgrammingError, psycopg.NotSupportedError) as error:
        cause = f"{error.diag.message_primary}. {error.diag.message_detail or ''}".strip()
        raise Refusal(
            "backup_does_not_fit",
            "The backup does not fit, and nothing was changed: {cause}",
            cause=cause,
        ) from error
    for counter in manifest.counters:
        restart = sql.SQL("alter sequence if exists {} restart with {}")
        connection.execute(restart.format(counter.identifier, counter.next_value))
    connection.execute(sql.SQL("analyze {}").format(every))
    return [
        f"Your own table {table} is back without keys, defaults or indexes." for table in foreign
    ]


def _create(connection: Connection, table: SavedTable) -> None:
    """A user's own table, which no migration makes."""
    columns = []
    for name, declared in table.columns.items():
        # The type's name comes from the server, not from the file.
        [(known,)] = connection.execute("select coalesce(to_regtype(%s)::text, 'text')", [declared])
        columns.append(sql.SQL("{} {}").format(sql.Identifier(name), sql.SQL(known)))
    connection.execute(
        sql.SQL("create table {} ({})").format(table.identifier, sql.SQL(", ").join(columns))
    )


def _parents_first(connection: Connection, tables: list[SavedTable]) -> list[SavedTable]:
    """Only a superuser could switch foreign keys off."""
    by_name = {str(table): table for table in tables}
    order: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(by_name, ()))
    for child, parent in connection.execute(_REFERENCES):
        if child in by_name:
            order.add(child, parent)
    return [by_name[name] for name in order.static_order() if name in by_name]


def _would_lose(objects: set[str]) -> InputError:
    return Refusal(
        "own_objects_in_the_way",
        "The backup is of an older version, so the tables must be rebuilt, and that would drop "
        "your own {objects}. Nothing was changed. Save the definitions and drop them, or restore "
        "into an empty database.",
        objects=sorted(objects),
    )


def _column(connection: Connection, query: str) -> list[Any]:
    return [row[0] for row in connection.execute(query.encode())]
