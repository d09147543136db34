"""The studies of a stored scenario, through the queue."""

from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel

from app import studies
from app.api.dependencies import SCENARIO_PATH, Body, Database, KnownScenario, or_404
from app.studies import stored
from app.studies.sizing import declaration as sizing

router = APIRouter(tags=["studies"])


class Queued(BaseModel):
    """`GET /api/jobs/{job_id}` tells how it goes, and has the result once it is done."""

    job_id: int


class Choice(Body):
    choice: sizing.Choice = "recommended"


def _add_routes(study: studies.Declaration) -> None:
    def start(
        connection: Database, known: KnownScenario, response: Response, body: Any = None
    ) -> Queued:
        job_id = stored.enqueue(connection, known, body or study.request())
        response.headers["Location"] = f"/api/jobs/{job_id}"
        return Queued(job_id=job_id)

    def latest(connection: Database, known: KnownScenario) -> dict[str, Any]:
        with or_404():
            return stored.latest(connection, known, study.kind)

    start.__annotations__["body"] = study.request | None
    path = f"{SCENARIO_PATH}/{study.kind}"
    router.post(path, status_code=202, name=f"start_{study.kind}", description=study.summary)(start)
    router.get(
        f"{path}/latest",
        name=f"latest_{study.kind}",
        description=f"What `energia {study.command} --json` prints. `outdated` is null, or says "
        "what has changed since.",
        # Not response_model: a result that an earlier version stored may lack a newer key.
        responses={200: {"model": study.result}},
    )(latest)


for _study in studies.declared().values():
    _add_routes(_study)


@router.post(SCENARIO_PATH + "/sizing/latest/apply")
def apply_sizing(
    connection: Database, known: KnownScenario, body: Choice | None = None
) -> dict[str, str]:
    """Save a battery of the newest sizing to the scenario, which is then computed again."""
    return {"message": stored.apply(connection, known, (body or Choice()).choice, None)}
