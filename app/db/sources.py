"""The SQL files and migrations that this version carries, and whether a database has them."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import psycopg

from app import __version__
from app.core import fields
from app.core.language import catalogue

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel bundles both folders inside the package; a checkout has them at its top level.
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent


def sql_files() -> list[Path]:
    """In the order of application: by folder name, then by file name."""
    folder = ROOT / "sql"
    return sorted(folder.rglob("*.sql"), key=lambda path: path.relative_to(folder).parts)


@cache
def engine_version() -> str:
    """The release and a hash of all it installs and plans with, such as 0.2.0+3fa85f6457174562."""
    migrations = sorted((ROOT / "migrations" / "versions").glob("*.py"))
    digest = hashlib.sha256(" ".join(path.name for path in migrations).encode())
    planner = (_PACKAGE / "planner").glob("*.py")
    for path in [*sql_files(), *catalogue.files(), fields.PATH, *sorted(planner)]:
        digest.update(path.name.encode() + path.read_text(encoding="utf-8").encode())
    return f"{__version__}+{digest.hexdigest()[:16]}"


def installed_version(connection: psycopg.Connection[Any]) -> str | None:
    with connection.cursor(row_factory=psycopg.rows.scalar_row) as cursor:
        if cursor.execute("select to_regclass('util.installation')").fetchone() is None:
            return None
        version: str | None = cursor.execute(
            "select engine_version from util.installation"
        ).fetchone()
    return version


def are_installed(connection: psycopg.Connection[Any]) -> bool:
    return installed_version(connection) == engine_version()
