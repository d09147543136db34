"""Connections to an up-to-date database, and its refusals as Python errors."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.abc import Params, QueryNoTemplate
from psycopg.rows import DictRow, dict_row

from app.core.settings import Settings
from app.db import sources
from app.db.disk import with_disk
from etl.errors import InputError, OperationError, Refusal
from etl.messages import Message

Connection = psycopg.Connection[DictRow]

REFUSED = "EN400"  # raised by util.refuse
BROKEN_INVARIANT = "EN500"


def database_url() -> str:
    """The outside server's address, or the embedded server's, which is started if need be."""
    settings = Settings()
    if settings.database_url:
        return settings.database_url.replace("postgresql+psycopg://", "postgresql://", 1)
    from app.db import embedded

    return embedded.start(settings.home)


@contextmanager
def connect(url: str | None = None, *, autocommit: bool = False) -> Iterator[Connection]:
    """Yield a connection whose work is committed at the end of the block, or not at all.

    The schema is installed or upgraded first when it is behind.
    """
    url = url or database_url()
    with translated_errors(), open_connection(url) as connection:
        if not sources.are_installed(connection):
            from app.db.install import install

            install(url)
        connection.autocommit = autocommit
        if not autocommit:
            # Opens the transaction. Otherwise an inner transaction() block would commit by itself.
            connection.execute("select")
        yield connection


def open_connection(url: str, *, timeout_s: int = 10) -> Connection:
    """A bare autocommit connection, whatever state the schema is in."""
    try:
        connection = Connection.connect(
            url, autocommit=True, row_factory=dict_row, connect_timeout=timeout_s
        )
    except psycopg.ProgrammingError:
        # The driver's message would repeat the address, password included.
        raise Refusal(
            "bad_database_url",
            "ENERGIA_DATABASE_URL is not an address like postgresql://user:password@host/database.",
        ) from None
    connection.execute("set timezone = 'UTC'; set jit = off; set client_encoding = 'UTF8'")
    return connection


@contextmanager
def translated_errors() -> Iterator[None]:
    """Turn what the database refuses into InputError, and its outages into OperationError."""
    try:
        yield
    except psycopg.Error as error:
        message = error.diag.message_primary or " ".join(str(error).split())
        if error.sqlstate == REFUSED and (record := error.diag.message_detail):
            refusal = Message.from_record(json.loads(record))
            raise InputError(refusal, error.diag.column_name or None) from error
        if isinstance(error, psycopg.DataError):
            raise Refusal("bad_data", "{cause}", cause=message) from error
        if error.sqlstate == BROKEN_INVARIANT:
            raise OperationError(message) from error
        if isinstance(error, psycopg.errors.DiskFull):
            raise OperationError(
                f"The database's disk is full ({message}). Free some space and try again; "
                "what was stored before is kept."
            ) from error
        if isinstance(error, psycopg.OperationalError):
            raise OperationError(f"The database is not available: {with_disk(message)}") from error
        raise


def scalar(connection: Connection, query: QueryNoTemplate, values: Params | None = None) -> Any:
    """The first column of the first row, or None when there is no row."""
    row = connection.execute(query, values).fetchone()
    return None if row is None else next(iter(row.values()))
