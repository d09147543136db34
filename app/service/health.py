"""Whether the service can work, and checks for people. Nothing here names a site or a secret."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import psycopg

from app.db import Connection, sources
from app.db.connection import open_connection
from app.service import heartbeat
from app.service.tasks.prices import series_of

SILENT_WORKER_S = 6 * heartbeat.INTERVAL_S
LONG_WAIT_S = 300

_FACTS = """
    select
        (select count(*) from output.worker
         where seen_at > now() - make_interval(secs => %s)) as workers,
        (select extract(epoch from now() - max(seen_at)) from output.worker) as silent_s,
        count(*) filter (where status = 'queued') as queued,
        count(*) filter (where status = 'running') as running,
        extract(epoch from now() - min(requested_at) filter (where status = 'queued')) as waited_s,
        (select util.local_text(max(finished_at)) from output.run) as last_run,
        (select count(*) from output.scenario_status where status = 'failed') as failed,
        (select string_agg(task, ', ' order by task) from util.scheduled_task
         where error is not null) as failed_tasks
    from output.recalc_queue where status in ('queued', 'running')
"""

_PRICES = """
    select series, util.local_text(end_utc) as end_text,
        coalesce(end_utc > now(), false) as is_fresh
    from unnest(%s::text[]) as series, upper(util.span(('', series))) as end_utc
"""


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    message: str


def check(url: str, *, in_full: bool = False, price_sources: Sequence[str] = ()) -> list[Check]:
    """The database's check comes first; it alone decides between up and down."""
    try:
        with open_connection(url, timeout_s=2) as connection:
            connection.execute("set statement_timeout = '2s'")
            if not sources.are_installed(connection):
                return [Check("database", False, "Its schema is not that of this version.")]
            checks = [Check("database", True, "Reachable and up to date.")]
            if in_full:
                facts = connection.execute(_FACTS, [SILENT_WORKER_S]).fetchall()[0]
                checks += [_workers(facts), _queue(facts), _runs(facts), _tasks(facts)]
                checks += _prices(connection, price_sources)
            return checks
    except psycopg.Error:
        return [UNREACHABLE]


UNREACHABLE = Check("database", False, "It does not answer.")


def _workers(facts: dict[str, Any]) -> Check:
    if not facts["workers"]:
        return Check("workers", False, "No worker is alive, so nothing is recalculated.")
    silent_s = max(facts["silent_s"], 0)
    return Check("workers", True, f"{facts['workers']} alive; last heartbeat {silent_s:.0f} s ago.")


def _queue(facts: dict[str, Any]) -> Check:
    waited_s = facts["waited_s"] or 0
    oldest = f" The oldest has waited {waited_s:.0f} s." if facts["queued"] else ""
    counts = f"{facts['queued']} queued, {facts['running']} running."
    return Check("queue", waited_s < LONG_WAIT_S, counts + oldest)


def _runs(facts: dict[str, Any]) -> Check:
    last = f"Finished at {facts['last_run']}, Warsaw time." if facts["last_run"] else "None yet."
    failed = f" Scenarios whose recalculation failed: {facts['failed']}." if facts["failed"] else ""
    return Check("last_run", not facts["failed"], last + failed)


def _tasks(facts: dict[str, Any]) -> Check:
    failed = facts["failed_tasks"]
    return Check("scheduler", not failed, f"Failed: {failed}." if failed else "No task has failed.")


def _prices(connection: Connection, price_sources: Sequence[str]) -> list[Check]:
    fetched = sorted({series for source in price_sources for series in series_of(source)})
    checks = [
        Check(
            f"prices_{row['series']}",
            row["is_fresh"],
            f"Stored up to {row['end_text']}, Warsaw time." if row["end_text"] else "None stored.",
        )
        for row in connection.execute(_PRICES, [fetched])
    ]
    return checks or [Check("prices", True, "No source is fetched (ENERGIA_PRICE_SOURCES).")]
