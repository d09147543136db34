"""Advise on a scenario. The job's arguments are an AdviceRequest."""

from app.db import Connection
from app.service.jobs import Job, Outcome
from app.studies.advice.request import AdviceRequest


def perform(connection: Connection, job: Job) -> Outcome:
    from app.studies.advice.study import advise

    request = AdviceRequest.parse(job.arguments)
    result = advise(connection, job.scenario, request, job.database_url, progress=job.progress)
    return Outcome(" ".join(result["answer_parts"]["decision"]), result)
