"""Compute a scenario as it stands now."""

from app.db import Connection
from app.model import runs
from app.service.jobs import Job, Outcome


def perform(connection: Connection, job: Job) -> Outcome:
    run_id = runs.run_scenario(connection, job.scenario)
    return Outcome(f"Stored run {run_id}.", runs.summary(connection, run_id))
