"""What the service does once the database can be reached."""

import logging

import psycopg
from psycopg import sql
from pydantic import SecretStr

from app import db
from app.db import Connection, scalar
from app.settings import ServiceSettings

log = logging.getLogger("energia.service")

# Runs of another version may not be what this one would compute.
_QUEUE_OUTDATED = """
    select util.outdate(s.site, s.scenario, 'energia was upgraded')
    from output.scenario_status as s
    cross join util.installation
    left join output.run on run.run_id = s.run_id
    where s.status not in ('queued', 'running')
        and run.engine_version is distinct from installation.engine_version
        and not (s.status = 'failed' and s.finished_at > installation.installed_at)
"""


def prepare(url: str, settings: ServiceSettings, *, demo: bool = False) -> None:
    with db.connect(url) as connection:
        connection.execute("select pg_advisory_xact_lock(hashtextextended('startup', 3))")
        open_roles(connection, settings)
        if demo and not scalar(connection, "select exists (select from input.konsumpcja)"):
            from app.demo import demo_job
            from app.runs.job import perform

            perform(connection, demo_job())
            log.info('Loaded the synthetic site "demo".')
        connection.execute(_QUEUE_OUTDATED)


def open_roles(connection: Connection, settings: ServiceSettings) -> None:
    """Let the roles log in with their passwords, and grant to any made since the installation."""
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
        if password is not None:
            _set_password(connection, role, password)


def _set_password(connection: Connection, role: str, password: SecretStr) -> None:
    # Hashed here, so that the server's log never holds it.
    hashed = connection.pgconn.encrypt_password(
        password.get_secret_value().encode(), role.encode(), b"scram-sha-256"
    )
    statement = sql.SQL("alter role {} login password {}")
    try:
        with connection.transaction():
            connection.execute(statement.format(sql.Identifier(role), hashed.decode()))
    except (psycopg.errors.InsufficientPrivilege, psycopg.errors.UndefinedObject):
        log.warning(
            "The database's owner may not manage the role %s, so its password was not set. "
            "An administrator can create it: see Roles in docs/operations.md.",
            role,
        )
