"""The SQL files and migrations that this version carries, and whether a database has them."""

import hashlib
from collections.abc import Iterable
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

_COMPUTING_PACKAGES = ("planner", "model", "studies")
_DESCRIPTIONS = "95_descriptions"  # the only folder of SQL that no result depends on


def sql_files() -> list[Path]:
    """Return the files in the order of application: by folder name, then by file name."""
    return _files(ROOT / "sql", "*.sql")


@cache
def engine_version() -> str:
    """Return the release and a hash of the code that computes results: 0.2.0+3fa85f6457174562.

    A result of another engine version is out of date.
    """
    migrations = [path.name for path in _files(ROOT / "migrations" / "versions", "*.py")]
    sql = [path for path in sql_files() if path.parent.name != _DESCRIPTIONS]
    python = [path for name in _COMPUTING_PACKAGES for path in _files(_PACKAGE / name, "*.py")]
    return f"{__version__}+{_hash([*migrations, *_contents(sql + python)])}"


@cache
def wording_version() -> str:
    """Return a hash of the descriptions and translations. They are installed but move no result."""
    descriptions = [path for path in sql_files() if path.parent.name == _DESCRIPTIONS]
    return _hash(_contents([*descriptions, fields.PATH, *catalogue.files()]))


def installed_version(connection: psycopg.Connection[Any]) -> str | None:
    """Return the engine version of the database, or None if energia was never installed in it."""
    with connection.cursor(row_factory=psycopg.rows.scalar_row) as cursor:
        if cursor.execute("select to_regclass('util.installation')").fetchone() is None:
            return None
        version: str | None = cursor.execute(
            "select engine_version from util.installation"
        ).fetchone()
    return version


def are_installed(connection: psycopg.Connection[Any]) -> bool:
    """Return whether the database has this version's engine and wording."""
    if installed_version(connection) != engine_version():
        return False
    wording = "select 1 from util.definition where kind = 'wording' and identity = %s"
    return connection.execute(wording, [wording_version()]).fetchone() is not None


def mark_installed(connection: psycopg.Connection[Any]) -> None:
    """Record this version, once its definitions stand. A trigger queues other versions' runs."""
    connection.execute("delete from util.installation")
    connection.execute(
        "insert into util.installation (engine_version) values (%s)", [engine_version()]
    )
    connection.execute(
        "insert into util.definition (position, kind, identity) values (-1, 'wording', %s)",
        [wording_version()],
    )


def _files(folder: Path, pattern: str) -> list[Path]:
    return sorted(folder.rglob(pattern), key=lambda path: path.relative_to(folder).parts)


def _contents(paths: Iterable[Path]) -> list[str]:
    return [path.name + path.read_text(encoding="utf-8") for path in paths]


def _hash(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
