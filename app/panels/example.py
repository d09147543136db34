"""Data on which every panel has rows, for tests and benchmarks."""

from dataclasses import replace

from app.db import Connection
from app.panels import all_dashboards
from app.panels.queries import Selection, whole_run
from app.runs import latest_run_id
from app.runs.job import RunRequest, perform


def make(connection: Connection, job: RunRequest) -> Selection:
    """Run the job, then let each dashboard add what it needs, in the order of their positions."""
    perform(connection, replace(job, afresh=False))
    for dashboard in all_dashboards(connection):
        if dashboard.make_example:
            dashboard.make_example(connection, job.scenario)
    return whole_run(connection, job.scenario, latest_run_id(connection, job.scenario))
