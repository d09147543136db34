"""Import a file that `output.enqueue_upload` has queued."""

from app.db import Connection
from app.model.intake.files import import_uploads
from app.service.jobs import Job, Outcome
from etl.errors import Refusal
from etl.options import Kind


def perform(connection: Connection, job: Job) -> Outcome:
    with connection.cursor(binary=True) as cursor:
        upload = cursor.execute(
            "select content from util.upload where job_id = %s", [job.job_id]
        ).fetchone()
    if upload is None:
        raise Refusal(
            "job_without_file", "The job has no file: queue one with output.enqueue_upload."
        )
    files = [(job.arguments["file_name"], upload["content"])]
    result = import_uploads(
        connection, job.scenario, Kind(job.arguments["kind"]), files, job.arguments["options"]
    )
    [read] = result["files"]
    warnings = [f"Warning: {text}" for text in read["warnings"] + result["warnings"]]
    return Outcome(" ".join(result["notes"] + warnings + read["notes"]), result)
