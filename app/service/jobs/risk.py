"""Assess the risk of a scenario's investment. The job's arguments are a RiskRequest."""

from app.db import Connection
from app.risk import study
from app.risk.request import RiskRequest
from app.service.jobs import Job, Outcome


def perform(connection: Connection, job: Job) -> Outcome:
    request = RiskRequest.parse(job.arguments)
    result = study.perform(connection, job.scenario, request, job.database_url)
    return Outcome(result["summary"], result)
