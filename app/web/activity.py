"""What is being computed, for a page that watches it."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.core.language import _, said
from app.db import Connection
from app.panels.queries import Selection, fetch
from app.panels.status import STATUS
from app.web import hints

_JOB = """
    select status, progress.message, progress.share,
        exists (select from output.worker where seen_at > now() - interval '1 minute') as has_worker
    from output.recalc_queue left join util.job_progress as progress using (job_id)
    where {which} and status in ('queued', 'running')
    order by status = 'running' desc, job_id limit 1
"""
# A job that makes a new site is queued on the site "default", but does not concern it.
_OF_SCENARIO = "site = %s and (scenario = %s or kind = 'upload') and kind <> 'new_site'"
# A failed run stands until the next run. Any other job's failure stands until the next job.
_FAILED = """
    with newest as (
        select * from output.recalc_queue
        where site = %(site)s and scenario = %(scenario)s and kind <> 'new_site'
        order by finished_at desc nulls last limit 1
    )
    select kind, util.job_message(job_id, message) as message,
        result #>> '{errors,0,field}' as field
    from output.recalc_queue where job_id in (
        select job_id from newest where status = 'failed' and kind <> 'recalculate'
        union all
        select job_id from output.scenario_status
        where site = %(site)s and scenario = %(scenario)s and status = 'failed'
    )
    order by kind = 'recalculate' limit 1
"""


@dataclass(frozen=True)
class Activity:
    state: str  # busy, or a status of output.scenario_status
    text: str
    share: float | None = None
    link: hints.Link | None = None


def of_scenario(connection: Connection, selection: Selection) -> Activity:
    if busy := _while_busy(connection, _OF_SCENARIO, selection.scenario.key):
        return busy
    scenario = selection.scenario
    where = {"site": scenario.site, "scenario": scenario.name}
    if job := connection.execute(_FAILED, where).fetchone():
        heading = _("Failed.") if job["kind"] == "recalculate" else f"{_('Not done')}:"
        link = hints.link(connection, job["field"], scenario)
        return Activity("failed", f"{heading} {said(job['message'])}", link=link)
    [row] = connection.execute(
        "select status from output.scenario_status where site = %s and scenario = %s",
        selection.scenario.key,
    )
    return Activity(row["status"], said(fetch(connection, STATUS.sql, selection).rows[-1][0]))


def of_job(connection: Connection, job_id: int | None) -> Activity | None:
    """Return what a job is doing or waiting for, or None once it has ended."""
    return _while_busy(connection, "job_id = %s", [job_id])


def _while_busy(connection: Connection, which: str, values: Sequence[object]) -> Activity | None:
    job = connection.execute(_JOB.format(which=which), values).fetchone()
    if job is None:
        return None
    if job["status"] == "running":
        return Activity("busy", str(said(job["message"]) or _("Computing…")), job["share"])
    if job["has_worker"]:
        return Activity("busy", _("Waiting to be computed…"))
    return Activity("busy", _('Waiting for a worker. None runs: start "energia worker".'))
