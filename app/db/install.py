"""Bring a database up to this version: migrations, then `sql/`, all in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import psycopg
import sqlalchemy
from alembic import command, op
from alembic.config import Config
from alembic.util import CommandError
from packaging.version import Version

from app import __version__
from app.db import definitions, locks, sources
from etl.errors import OperationError


def install(url: str) -> None:
    """Safe beside other processes: they wait here, and then find nothing left to do."""
    with changing_schema(url) as transaction:
        connection = driver_connection(transaction)
        if sources.are_installed(connection):
            return
        installed = sources.installed_version(connection)
        if installed and Version(installed.partition("+")[0]) > Version(__version__):
            raise OperationError(_TOO_NEW)
        removal = definitions.remove(connection)
        migrate(transaction)
        definitions.apply(connection, sources.sql_files(), removal)
        sources.mark_installed(connection)


@contextmanager
def changing_schema(url: str) -> Iterator[sqlalchemy.Connection]:
    """A transaction that has the schema to itself. It raises the driver's own errors."""
    try:
        with engine(url).begin() as transaction, locks.schema_lock(driver_connection(transaction)):
            yield transaction
    except sqlalchemy.exc.DBAPIError as error:
        raise error.orig or error from None


def engine(url: str) -> sqlalchemy.Engine:
    return sqlalchemy.create_engine(
        "postgresql+psycopg://",
        creator=lambda: psycopg.connect(url, client_encoding="UTF8"),
        poolclass=sqlalchemy.NullPool,
    )


def driver_connection(transaction: sqlalchemy.Connection) -> psycopg.Connection[Any]:
    return cast("psycopg.Connection[Any]", transaction.connection.driver_connection)


def migrate(transaction: sqlalchemy.Connection, revision: str = "head") -> None:
    config = Config(attributes={"connection": transaction})
    config.set_main_option("script_location", str(sources.ROOT / "migrations").replace("%", "%%"))
    try:
        command.upgrade(config, revision)
    except CommandError as error:
        raise OperationError(f"{_TOO_NEW} ({error})") from error
    except psycopg.errors.InsufficientPrivilege as error:
        raise OperationError(
            f"energia must connect as the database's owner to install its tables: {error}"
        ) from error


def run_sql_beside(migration: str) -> psycopg.Connection[Any]:
    """For a migration: run the .sql file that has its name, and return the connection."""
    connection = driver_connection(op.get_bind())
    connection.execute(Path(migration).with_suffix(".sql").read_text(encoding="utf-8").encode())
    return connection


_TOO_NEW = "This database was last used by a newer energia. Upgrade energia; nothing was changed."
