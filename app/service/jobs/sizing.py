"""Size a scenario's battery. The job's arguments are a SizingRequest."""

from app.db import Connection
from app.service.jobs import Job, Outcome
from app.studies import stored
from app.studies.request import SizingRequest


def perform(connection: Connection, job: Job) -> Outcome:
    request = SizingRequest.parse(job.arguments)
    result = stored.perform(connection, job.scenario, request, job.database_url)
    return Outcome(result["recommendation"], result)
