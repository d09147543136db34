"""Kinds of job. `output.enqueue('x', …)` is done by `perform(connection, job)` of the module x,
or else by the study x.

`perform` runs in the transaction that also marks the job done, so its work is kept exactly once.
An InputError becomes the failed job's message.
"""

import importlib
import pkgutil
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import psycopg
from psycopg.types.json import Jsonb

from app import studies
from app.core import progress
from app.db import Connection
from app.db.connection import open_connection
from app.model.scenarios import Scenario
from app.studies import stored
from etl.errors import Refusal
from etl.messages import Message


@dataclass(frozen=True)
class Job:
    job_id: int
    kind: str
    scenario: Scenario
    arguments: dict[str, Any]
    database_url: str = field(repr=False)  # for work that is spread over more connections

    def progress(self, sentence: str, share: float | None = None) -> None:
        """Tell a page that watches the job what is being done, and what share (0 to 1) is done.

        It has a connection of its own, since the job's transaction is unseen until it ends.
        """
        record = Jsonb(Message.from_record(sentence).record)
        with suppress(psycopg.Error), open_connection(self.database_url, timeout_s=2) as connection:
            connection.execute("select util.set_progress(%s, %s, %s)", [self.job_id, record, share])


@dataclass(frozen=True)
class Outcome:
    """A sentence for people, and a JSON object for programs."""

    message: str
    result: dict[str, Any] = field(default_factory=dict)


def dispatch(connection: Connection, job: Job) -> Outcome:
    modules = [module.name for module in pkgutil.iter_modules(__path__)]
    if job.kind in modules:
        module = importlib.import_module(f"{__name__}.{job.kind}")
        outcome: Outcome = module.perform(connection, job)
        return outcome
    if study := studies.declared().get(job.kind):
        request = study.request.parse(job.arguments)
        with progress.listening(job.progress):
            result = stored.perform(connection, job.scenario, request, job.database_url)
        return Outcome(study.headline(result), result)
    raise Refusal(
        "no_such_job",
        'There is no kind of job "{kind}". There are: {kinds}.',
        kind=job.kind,
        kinds=sorted([*modules, *studies.declared()]),
    )
