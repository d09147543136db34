"""Make a site from a draft of the web app and advise on it, all or none.

The site does not exist before the job is done, so the job is queued on the site "default".
"""

from app.core import progress
from app.db import Connection
from app.model.intake.drafts import NewSite
from app.service.jobs import Job, Outcome
from app.studies import stored
from app.studies.advice.request import AdviceRequest
from etl.messages import Message


def perform(connection: Connection, job: Job) -> Outcome:
    request = AdviceRequest.parse(job.arguments["request"])
    new_site = NewSite(**job.arguments["new_site"])
    scenario = new_site.create(connection, job.progress)
    # A tariff from an invoice is not committed yet, so other connections would not see it.
    url = None if new_site.invoice else job.database_url
    with progress.listening(job.progress):
        result = stored.perform(connection, scenario, request, url)
    return Outcome(
        Message("site_advised", 'Site "{site}" is advised.', site=scenario.site),
        {"site": scenario.site, "analysis_id": result["analysis_id"]},
    )
