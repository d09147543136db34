"""Assess the risk of a scenario's investment. The job's arguments are a RiskRequest."""

from app.db import Connection
from app.service.jobs import Job, Outcome
from app.studies.risk import study
from app.studies.risk.request import RiskRequest


def perform(connection: Connection, job: Job) -> Outcome:
    request = RiskRequest.parse(job.arguments)
    result = study.perform(connection, job.scenario, request, job.database_url)
    return Outcome(result["summary"], result)
