"""Backup and restore. A backup is a ZIP: a manifest, and each table in PostgreSQL's COPY format.

It holds data only. Tables are rebuilt by the migrations, so it needs no pg_dump, names no owner,
and moves between the embedded server and any other.
"""

from app.db.backup.read import restore
from app.db.backup.write import write_backup

__all__ = ["restore", "write_backup"]
