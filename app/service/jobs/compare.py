"""Try every strategy on a scenario as it stands now."""

from app.db import Connection
from app.service.jobs import Job, Outcome
from app.studies.compare import compare


def perform(connection: Connection, job: Job) -> Outcome:
    result = compare(connection, job.scenario, url=job.database_url)
    return Outcome(result["summary"], result)
