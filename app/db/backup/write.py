"""Writing a backup: one consistent snapshot, taken while others keep working."""

import io
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from psycopg import sql

from app.core.files import replacing
from app.db import Connection, locks, scalar, sources, translated_errors
from app.db.backup import contents
from app.db.backup.contents import Manifest, SavedTable
from app.db.connection import open_connection
from etl.errors import Refusal


def write_backup(url: str, path: Path) -> Manifest:
    """The database is not upgraded first, so a new energia can save an old one's as it stands."""
    with (
        translated_errors(),
        open_connection(url) as connection,
        locks.schema_lock(connection, shared=True),
    ):
        connection.execute(contents.SESSION)
        connection.execute("begin isolation level repeatable read read only")
        version = sources.installed_version(connection)
        if version is None:
            raise Refusal(
                "nothing_to_back_up",
                "There is nothing to back up: energia has never used this database. Check "
                "ENERGIA_DATABASE_URL and ENERGIA_HOME.",
            )
        manifest = Manifest(
            made_at=scalar(connection, "select now()"),
            engine_version=version,
            revision=scalar(connection, "select version_num from util.alembic_version"),
            tables=contents.tables(connection),
            counters=contents.counters(connection),
        )
        with (
            replacing(path, private=True) as temporary,
            temporary.open("wb") as stream,
            ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=3) as archive,
        ):
            for table in manifest.tables:
                table.rows = _copy_out(connection, table, archive)
            archive.writestr(contents.MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def _copy_out(connection: Connection, table: SavedTable, archive: ZipFile) -> int:
    member = archive.open(table.member, "w", force_zip64=True)
    with connection.cursor() as cursor, io.BufferedWriter(member, 2**20) as stream:
        with cursor.copy(sql.SQL("copy {} to stdout").format(table.with_columns)) as copy:
            stream.writelines(copy)
        return cursor.rowcount
