"""Vary a scenario's inputs. The job's arguments are a SensitivityRequest."""

from app.db import Connection
from app.service.jobs import Job, Outcome
from app.studies import stored
from app.studies.request import SensitivityRequest


def perform(connection: Connection, job: Job) -> Outcome:
    request = SensitivityRequest.parse(job.arguments)
    result = stored.perform(connection, job.scenario, request, job.database_url)
    return Outcome(result["summary"], result)
