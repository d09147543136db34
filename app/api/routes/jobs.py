"""The queue."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query

from app.api.dependencies import Database, Id
from etl.messages import Message

_COLUMNS = """
    job_id, kind, site, scenario, arguments, reason, status, message, attempts,
    requested_at, started_at, finished_at
"""

router = APIRouter(tags=["jobs"])


@router.get("/api/jobs")
def list_jobs(
    connection: Database,
    site: str | None = None,
    status: Literal["queued", "running", "done", "failed"] | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> list[dict[str, Any]]:
    """Newest first."""
    return connection.execute(
        f"""
        select {_COLUMNS} from output.recalc_queue
        where site = coalesce(%s, site) and status = coalesce(%s, status)
        order by job_id desc limit %s
        """,
        [site, status, limit],
    ).fetchall()


@router.get("/api/jobs/{job_id}")
def get_job(connection: Database, job_id: Id) -> dict[str, Any]:
    """With its `result`, once it is done. That of a refused job has the list `errors`."""
    job = connection.execute(
        f"""
        select {_COLUMNS},
            case when status = 'failed' then result - 'messages' else result end as result
        from output.recalc_queue where job_id = %s
        """,
        [job_id],
    ).fetchone()
    if job is None:
        raise HTTPException(404, Message("no_such_job", "There is no job {id}.", id=job_id))
    return job
