"""Advice, sizing and sensitivity of a stored scenario, through the queue."""

from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel

from app.api.dependencies import SCENARIO_PATH, Body, Database, KnownScenario, or_404
from app.studies import request, stored
from app.studies.advice import terms
from app.studies.advice.request import AdviceRequest
from app.studies.request import SensitivityRequest, SizingRequest

router = APIRouter(tags=["sizing a scenario"])


class Queued(BaseModel):
    """`GET /api/jobs/{job_id}` tells how it goes, and has the result once it is done."""

    job_id: int


class Choice(Body):
    choice: request.Choice = "recommended"


def _queued(job_id: int, response: Response) -> Queued:
    response.headers["Location"] = f"/api/jobs/{job_id}"
    return Queued(job_id=job_id)


@router.post(SCENARIO_PATH + "/advice", status_code=202)
def start_advice(
    connection: Database,
    known: KnownScenario,
    response: Response,
    body: AdviceRequest | None = None,
) -> Queued:
    """The scenario must have its load, prices, `tariff` and `contracted_power_mw`."""
    asked = body or AdviceRequest()
    terms.check(connection, known, asked)
    return _queued(stored.enqueue(connection, known, asked), response)


@router.get(SCENARIO_PATH + "/advice/latest")
def latest_advice(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """What `energia advise --json` prints."""
    with or_404():
        return stored.latest(connection, known, "advice")


@router.post(SCENARIO_PATH + "/sizing", status_code=202)
def start_sizing(
    connection: Database,
    known: KnownScenario,
    response: Response,
    body: SizingRequest | None = None,
) -> Queued:
    return _queued(stored.enqueue(connection, known, body or SizingRequest()), response)


@router.get(SCENARIO_PATH + "/sizing/latest")
def latest_sizing(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """What `energia size --json` prints. `outdated` is null, or says what has changed since."""
    with or_404():
        return stored.latest(connection, known, "sizing")


@router.post(SCENARIO_PATH + "/sizing/latest/apply")
def apply_sizing(
    connection: Database, known: KnownScenario, body: Choice | None = None
) -> dict[str, str]:
    """Save a battery of the newest sizing to the scenario, which is then computed again."""
    return {"message": stored.apply(connection, known, (body or Choice()).choice, None)}


@router.post(SCENARIO_PATH + "/sensitivity", status_code=202)
def start_sensitivity(
    connection: Database,
    known: KnownScenario,
    response: Response,
    body: SensitivityRequest | None = None,
) -> Queued:
    return _queued(stored.enqueue(connection, known, body or SensitivityRequest()), response)


@router.get(SCENARIO_PATH + "/sensitivity/latest")
def latest_sensitivity(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """What `energia sensitivity --json` prints."""
    with or_404():
        return stored.latest(connection, known, "sensitivity")
