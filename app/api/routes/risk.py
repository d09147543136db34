"""The risk of a stored scenario's investment, through the queue."""

from typing import Any

from fastapi import APIRouter, Response

from app.api.dependencies import SCENARIO_PATH, Database, KnownScenario, or_404
from app.api.routes.stored_analyses import Queued
from app.studies import stored
from app.studies.risk.request import RiskRequest

router = APIRouter(tags=["risk"])


@router.post(SCENARIO_PATH + "/risk", status_code=202)
def start_risk(
    connection: Database, known: KnownScenario, response: Response, body: RiskRequest | None = None
) -> Queued:
    job_id = stored.enqueue(connection, known, body or RiskRequest())
    response.headers["Location"] = f"/api/jobs/{job_id}"
    return Queued(job_id=job_id)


@router.get(SCENARIO_PATH + "/risk/latest")
def latest_risk(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """What `energia risk --json` prints. `outdated` is null, or says what has changed since."""
    with or_404():
        return stored.latest(connection, known, "risk")
