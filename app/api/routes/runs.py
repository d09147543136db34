"""Runs and their steps."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from app.api.dependencies import SCENARIO_PATH, Database, Id, KnownScenario, or_404
from app.db import scalar
from app.model import runs
from app.model.runs import steps

router = APIRouter(tags=["runs"])


@router.post(SCENARIO_PATH + "/runs", status_code=201)
def run_now(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """Compute the scenario, and reply with what `energia run --json` prints."""
    return runs.summary(connection, runs.run_scenario(connection, known))


@router.get(SCENARIO_PATH + "/runs")
def list_runs(
    connection: Database, known: KnownScenario, limit: Annotated[int, Query(ge=1, le=1000)] = 100
) -> list[dict[str, Any]]:
    """Newest first."""
    return connection.execute(
        """
        select run_id, finished_at, has_steps, totals,
            params.changed_from_defaults(parameters) as changed_parameters
        from output.run where site = %s and scenario = %s order by run_id desc limit %s
        """,
        [*known.key, limit],
    ).fetchall()


@router.get(SCENARIO_PATH + "/runs/latest")
def latest_run(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """The newest finished run. `outdated` is null, or says why it no longer holds."""
    with or_404():
        run = runs.summary(connection, runs.latest_run_id(connection, known))
    why = scalar(connection, "select util.run_out_of_date(%s, %s) ->> 'message'", known.key)
    return run | {"outdated": why}


@router.get("/api/runs/{run_id}")
def get_run(connection: Database, run_id: Id) -> dict[str, Any]:
    with or_404():
        return runs.summary(connection, run_id)


@router.get("/api/runs/{run_id}/steps", responses={200: {"content": {"text/csv": {}}}})
def get_steps(
    connection: Database, run_id: Id, format: Literal["json", "csv"] = "json"
) -> Response:
    """Every step, not rounded. Only a scenario's three newest runs keep their steps."""
    # One snapshot, or a run pruned between the check and the read would seem to have no steps.
    connection.rollback()
    connection.execute("set transaction isolation level repeatable read")
    with or_404():
        if format == "json":
            return JSONResponse(steps.rows(connection, run_id))
        return Response(
            b"".join(steps.csv_chunks(connection, run_id)),
            media_type="text/csv",
            headers={"Content-Disposition": f'attachment; filename="run-{run_id}.csv"'},
        )
