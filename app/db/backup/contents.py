"""What a backup holds, found in the database's catalogue: a new table needs no line here."""

from datetime import datetime
from typing import Any, Literal

import psycopg
from psycopg import sql
from psycopg.rows import dict_row
from pydantic import BaseModel

MANIFEST = "manifest.json"

Schema = Literal["input", "params", "output", "util"]

# Text that every server reads back to the same values, whatever its own settings.
SESSION = """
    set datestyle = 'ISO'; set intervalstyle = 'postgres'; set extra_float_digits = 3;
    set statement_timeout = 0
"""

# Left out: what the installer itself writes, and the empty tables that sql/ uses as row types.
_TABLES = """
    select relnamespace::regnamespace::text as schema_name, relname as name, (
        select json_object_agg(attname, format_type(atttypid, atttypmod) order by attnum)
        from pg_attribute
        where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = ''
    ) as columns
    from pg_class as c, pg_identify_object(c.tableoid, c.oid, 0) as object
    where relkind = 'r'
        and relnamespace::regnamespace::text in ('input', 'params', 'output', 'util')
        and object.identity not in ('util.alembic_version', 'util.installation', 'util.definition')
        and object.identity not in (select identity from util.definition)
    order by 1, 2
"""

_COUNTERS = """
    select schemaname as schema_name, sequencename as name, last_value + increment_by as next_value
    from pg_sequences
    where schemaname in ('input', 'params', 'output', 'util') and last_value is not null
"""


class Named(BaseModel):
    schema_name: Schema
    name: str

    @property
    def identifier(self) -> sql.Identifier:
        return sql.Identifier(self.schema_name, self.name)

    def __str__(self) -> str:
        return f"{self.schema_name}.{self.name}"


class SavedTable(Named):
    columns: dict[str, str]  # name: type
    rows: int = 0

    @property
    def member(self) -> str:
        return f"{self}.copy"

    @property
    def with_columns(self) -> sql.Composed:
        columns = sql.SQL(", ").join(map(sql.Identifier, self.columns))
        return sql.SQL("{} ({})").format(self.identifier, columns)


class Counter(Named):
    next_value: int


class Manifest(BaseModel):
    format: Literal[1] = 1
    made_at: datetime
    engine_version: str
    revision: str  # of the migrations
    tables: list[SavedTable]
    counters: list[Counter]

    @property
    def size_text(self) -> str:
        return f"{sum(table.rows for table in self.tables):,} rows of {len(self.tables)} tables"


def tables(connection: psycopg.Connection[Any]) -> list[SavedTable]:
    return [SavedTable(**row) for row in connection.cursor(row_factory=dict_row).execute(_TABLES)]


def counters(connection: psycopg.Connection[Any]) -> list[Counter]:
    return [Counter(**row) for row in connection.cursor(row_factory=dict_row).execute(_COUNTERS)]
