"""The two roles that Grafana uses. Any of its users can send any SQL as them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from psycopg import sql
from pydantic import SecretStr

from app import db
from app.core.settings import ServiceSettings
from app.db import Connection, scalar

log = logging.getLogger("energia.service")

# No dashboard needs an advisory lock, and with one it could hold up runs, imports and backups.
_LOCK_HOLDERS = """
    select distinct pid, usename::text as role from pg_locks join pg_stat_activity using (pid)
    where locktype = 'advisory' and datname = current_database()
        and usename in ('energia_reader', 'energia_forms') and usename <> session_user
"""


def open_roles(connection: Connection, settings: ServiceSettings) -> None:
    """Undo what the roles have changed of themselves, and let them log in with their passwords."""
    connection.execute("call util.create_roles()")
    if scalar(
        connection,
        "select bool_or(not has_schema_privilege(oid, 'params', 'usage')) from pg_roles"
        " where rolname in ('energia_reader', 'energia_forms')",
    ):
        connection.execute("call util.grant_roles()")
    for role, password in (
        ("energia_reader", settings.reader_password),
        ("energia_forms", settings.forms_password),
    ):
        with _if_allowed(connection, role, warn=password is not None):
            connection.execute("call util.reset_role(%s)", [role])
            if password is not None:
                _set_password(connection, role, password)


@contextmanager
def _if_allowed(connection: Connection, role: str, *, warn: bool) -> Iterator[None]:
    try:
        with connection.transaction():
            yield
    except (psycopg.errors.InsufficientPrivilege, psycopg.errors.UndefinedObject):
        if warn:
            log.warning(
                "The database's owner may not manage the role %s, so its password and settings "
                "were not set. An administrator can create it: see Roles in docs/operations.md.",
                role,
            )


def _set_password(connection: Connection, role: str, password: SecretStr) -> None:
    # Hashed here, so that the server's log never holds it.
    hashed = connection.pgconn.encrypt_password(
        password.get_secret_value().encode(), role.encode(), b"scram-sha-256"
    )
    statement = sql.SQL("alter role {} login password {}")
    connection.execute(statement.format(sql.Identifier(role), hashed.decode()))


def end_lock_holders(url: str) -> None:
    """End the roles' sessions that hold an advisory lock, or wait for one."""
    with db.translated_errors(), db.connection.open_connection(url) as connection:
        for holder in connection.execute(_LOCK_HOLDERS).fetchall():
            try:
                with connection.transaction(force_rollback=True):
                    # An owner who is no superuser may end the sessions of its own roles only.
                    if not scalar(connection, "select pg_has_role(%s, 'usage')", [holder["role"]]):
                        grant = sql.SQL("grant {} to current_user")
                        connection.execute(grant.format(sql.Identifier(holder["role"])))
                    connection.execute("select pg_terminate_backend(%s)", [holder["pid"]])
                log.warning("Ended a session of %s that held a lock.", holder["role"])
            except psycopg.errors.InsufficientPrivilege:
                log.warning(
                    "Process %(pid)s of %(role)s holds a lock, and may not be ended.", holder
                )
