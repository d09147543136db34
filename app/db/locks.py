"""The lock on the schema: an upgrade or a restore has it alone, and backups share it.

Any role may take an advisory lock or keep a table open, so these waits have an end.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.rows import scalar_row

from etl.errors import OperationError

INSTALL_LOCK = 0x656E6572  # any number that other applications are unlikely to use
BACKUP_WAIT_S = 20.0
WAIT_S = 120.0  # an upgrade may stand behind a backup or a run

_HOLDERS = """
    select string_agg(distinct format('%s (process %s)', usename, pid), ', ')
    from pg_locks join pg_stat_activity using (pid)
    where granted and pid <> pg_backend_pid() and locktype in ('advisory', 'relation')
        and datname = current_database() and usename is not null
"""


@contextmanager
def schema_lock(connection: psycopg.Connection[Any], *, shared: bool = False) -> Iterator[None]:
    """Hold the lock until the connection closes. Every wait for a lock in the block is bounded."""
    wait_s = BACKUP_WAIT_S if shared else WAIT_S
    take = "select pg_advisory_lock_shared(%s)" if shared else "select pg_advisory_lock(%s)"
    connection.execute("select set_config('lock_timeout', %s, false)", [f"{wait_s * 1000:.0f}"])
    try:
        connection.execute(take, [INSTALL_LOCK])
        yield
    except Exception as error:
        causes = (error, error.__cause__)
        if not any(isinstance(cause, psycopg.errors.LockNotAvailable) for cause in causes):
            raise
        connection.rollback()
        holders = connection.cursor(row_factory=scalar_row).execute(_HOLDERS).fetchone()
        raise OperationError(
            f"Another session has held a lock for {wait_s:g} s, so nothing was done. "
            f"Locks are held by: {holders or '?'}. Try again, or end that session with "
            '"select pg_terminate_backend(PROCESS)".'
        ) from None
