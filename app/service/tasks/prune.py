"""Daily pruning."""

import logging
from datetime import datetime, timedelta

from app.db import Connection, scalar

KEEP_JOBS = timedelta(days=30)

# A scenario's last job of each kind stays: it may hold the error that its status shows.
_OLD_JOBS = """
    delete from output.recalc_queue as old
    where finished_at < %s and exists (
        select from output.recalc_queue as newer
        where (newer.site, newer.scenario, newer.kind) = (old.site, old.scenario, old.kind)
            and newer.finished_at > old.finished_at
    )
"""

log = logging.getLogger("energia.scheduler")


def prune(connection: Connection, now: datetime) -> datetime:
    runs = scalar(connection, "select output.prune_runs()")
    jobs = connection.execute(_OLD_JOBS, [now - KEEP_JOBS]).rowcount
    connection.execute("delete from output.worker where seen_at < %s", [now - timedelta(days=1)])
    log.info("Pruned the steps of %s old runs, and %s old jobs.", runs, jobs)
    return now + timedelta(days=1)
