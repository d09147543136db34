"""Advise on a scenario. The job's arguments are an AdviceRequest."""

from app.advice.request import AdviceRequest
from app.db import Connection
from app.service.jobs import Job, Outcome


def perform(connection: Connection, job: Job) -> Outcome:
    from app.advice.study import advise

    request = AdviceRequest.parse(job.arguments)
    result = advise(connection, job.scenario, request, job.database_url, progress=job.progress)
    return Outcome(" ".join(result["answer_parts"]["decision"]), result)
