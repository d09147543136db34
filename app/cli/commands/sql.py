"""`energia sql`."""

import csv
import math
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.console import fail, print_json, print_table, say
from app.cli.options import AsJson
from etl.errors import InputError, Refusal

if TYPE_CHECKING:
    from app.db import Connection

TABLE_ROWS = 200  # more than this is slow to lay out and of no use on a screen


def sql(
    query: Annotated[
        str | None, typer.Argument(help="Without one, statements are read from standard input.")
    ] = None,
    as_json: AsJson = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """Run SQL on the database and show the last statement's rows."""
    from app import db

    with db.connect(autocommit=True) as connection:
        if query is None and sys.stdin.isatty():
            _converse(connection)
        else:
            _execute(connection, query or sys.stdin.read(), as_json=as_json, as_csv=as_csv)


def _converse(connection: "Connection") -> None:
    say("End a statement with a semicolon; leave with \\q.")
    statement = ""
    while True:
        try:
            line = input("    ...> " if statement else "energia> ")
        except EOFError:
            return
        if line.strip() == "\\q":
            return
        statement += line + "\n" if line.strip() else ""
        if line.rstrip().endswith(";"):
            try:
                _execute(connection, statement)
            except InputError as error:
                fail(str(error))
            statement = ""


def _execute(
    connection: "Connection", query: str, *, as_json: bool = False, as_csv: bool = False
) -> None:
    import psycopg
    from psycopg.rows import tuple_row

    cursor = connection.cursor(row_factory=tuple_row)
    try:
        cursor.execute(query.encode(errors="replace"))
    except psycopg.Error as error:
        if connection.broken:
            raise
        parts = (error.diag.message_primary or str(error), error.diag.message_hint)
        raise Refusal("bad_query", "{cause}", cause=" - ".join(filter(None, parts))) from error
    while cursor.nextset():
        pass
    names = [column.name for column in cursor.description or []]
    rows = cursor.fetchall() if names else []
    if as_json:
        print_json({"rows": [dict(zip(names, map(_finite, row), strict=True)) for row in rows]})
    elif not names:
        say(cursor.statusmessage or "")
    elif as_csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows([names, *rows])
    else:
        print_table(names, rows[:TABLE_ROWS], text_columns=len(names))
        if len(rows) > TABLE_ROWS:
            say(f"The first {TABLE_ROWS} of {len(rows):,} rows; --csv prints them all.")


def _finite(value: object) -> object:
    """JSON has no infinity, which the stages use for "no limit"."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def register(cli: typer.Typer) -> None:
    cli.command()(sql)
