"""A run's steps, not rounded, with times in ISO 8601."""

from collections.abc import Iterator
from typing import Any

from psycopg import sql

from app.db import Connection, scalar
from etl.errors import Refusal

_TIME_FORMATS = {
    "ts_utc": """to_char(ts_utc at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""",
    "ts_local": """to_char(ts_local, 'YYYY-MM-DD"T"HH24:MI:SS')""",
    "local_date": "to_char(local_date, 'YYYY-MM-DD')",
}


def rows(connection: Connection, run_id: int) -> list[dict[str, Any]]:
    return connection.execute(_query(connection, run_id)).fetchall()


def csv_chunks(connection: Connection, run_id: int) -> Iterator[bytes]:
    query = sql.SQL("copy ({}) to stdout (format csv, header)").format(_query(connection, run_id))
    with connection.cursor().copy(query) as copy:
        yield from map(bytes, copy)


def _query(connection: Connection, run_id: int) -> sql.Composed:
    has_steps = scalar(connection, "select has_steps from output.run where run_id = %s", [run_id])
    if has_steps is None:
        raise Refusal("no_such_run", "There is no run {run_id}.", run_id=run_id)
    if not has_steps:
        raise Refusal(
            "steps_pruned",
            "Run {run_id} is old: it keeps its totals, but its steps were pruned.",
            run_id=run_id,
        )
    described = connection.execute("select * from output.run_step limit 0").description or []
    columns = [
        sql.SQL("{} as {}").format(sql.SQL(_TIME_FORMATS[column.name]), sql.Identifier(column.name))
        if column.name in _TIME_FORMATS
        else sql.Identifier(column.name)
        for column in described
        if column.name != "run_id"
    ]
    return sql.SQL(
        "select {} from output.run_step as s where run_id = {} order by s.ts_utc"
    ).format(sql.SQL(", ").join(columns), run_id)
