"""A worker: takes jobs from the queue one at a time, and outlasts the database's outages."""

import json
import logging
import os
import secrets
import socket
import threading
import time
from functools import partial
from typing import Any

import psycopg
from psycopg.types.json import Jsonb

from app import db
from app.db import Connection, sources
from app.model.scenarios import Scenario
from app.service import heartbeat
from app.service.jobs import Job, Outcome, dispatch
from etl.errors import InputError, OperationError
from etl.messages import Message

MAX_ATTEMPTS = 3  # a job that kills its worker must not do so for ever
POLL_S = 1.0  # no notification tells of a job whose worker died

# The server must notice a worker that is gone, in mid-query too: that is what frees its job.
_SESSION = """
    set tcp_keepalives_idle = 30; set tcp_keepalives_interval = 10; set tcp_keepalives_count = 3;
    set idle_in_transaction_session_timeout = 0; set application_name = 'energia worker';
    listen energia_queue
"""

log = logging.getLogger("energia.worker")


class Worker(threading.Thread):
    """Without `url` it asks for the address at each try, which restarts an embedded server."""

    def __init__(self, stopping: threading.Event, url: str | None = None) -> None:
        super().__init__(name=f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(2)}")
        self.daemon = True
        self.stopping, self.url = stopping, url
        self._complaint = ""

    def run(self) -> None:
        while not self.stopping.is_set():
            try:
                self._serve(self.url or db.database_url())
            except Exception as error:
                if str(error) != self._complaint:
                    is_foreseen = isinstance(error, OperationError | InputError)
                    log.warning("%s Trying again.", error, exc_info=not is_foreseen)
                self._complaint = str(error)
                self.stopping.wait(POLL_S)

    def _serve(self, url: str) -> None:
        with db.connect(url, autocommit=True) as connection, heartbeat.beating(url, self.name):
            _prepare(connection)
            self._complaint = ""
            log.info("Worker %s is ready.", self.name)
            while not self.stopping.is_set() and sources.are_installed(connection):
                if not work_once(connection, url, self.name):
                    list(connection.notifies(timeout=POLL_S, stop_after=1))


def work_once(connection: Connection, url: str, worker: str) -> bool:
    """Do the next job on an autocommit connection; say whether there was one."""
    row = connection.execute(
        "select *, util.lane(job) as lane from util.claim_job(%s) as job", [worker]
    ).fetchone()
    if row is None:
        return False
    scenario = Scenario(row["site"], row["scenario"])
    job = Job(row["job_id"], row["kind"], scenario, row["arguments"], url)
    started = time.monotonic()
    status, message = _attempt(connection, job, row["attempts"])
    connection.execute("select pg_advisory_unlock(%s)", [row["lane"]])
    log.log(
        logging.INFO if status == "done" else logging.WARNING,
        "Job %s (%s, %s) %s in %.2f s: %s",
        *(job.job_id, job.kind, scenario, status, time.monotonic() - started, message),
    )
    return True


def _attempt(connection: Connection, job: Job, attempt: int) -> tuple[str, str]:
    try:
        if attempt > MAX_ATTEMPTS:
            raise OperationError(
                Message(
                    "interrupted",
                    "The job was interrupted {times} times; it may need more memory than the "
                    "worker has. Ask for it again.",
                    times=MAX_ATTEMPTS,
                )
            )
        with db.translated_errors(), connection.transaction():
            outcome = dispatch(connection, job)
            _finish(connection, job, "done", outcome)
        return "done", outcome.message
    except Exception as error:
        if connection.closed:
            raise
        if isinstance(error.__cause__, psycopg.errors.DeadlockDetected):
            return "gave way", "It met another transaction and will be taken again."
        message, result = str(error), dict[str, Any]()
        if isinstance(message, Message):  # util.message_in finds it, for the reader's language
            result["messages"] = {message.record["message"]: message.record}
            message = message.record["message"]
        if isinstance(error, InputError):
            result["errors"] = error.reply
        elif not isinstance(error, OperationError):
            log.exception("Job %s met an unforeseen error.", job.job_id)
            first_line = message.partition("\n")[0]
            message = f"An internal error, logged in full: {type(error).__name__}: {first_line}"
        _finish(connection, job, "failed", Outcome(message, result))
        return "failed", message


def _finish(connection: Connection, job: Job, status: str, outcome: Outcome) -> None:
    message = outcome.message.replace("\0", "").encode(errors="replace").decode()
    result: Any = Jsonb(outcome.result, partial(json.dumps, default=str, allow_nan=False))
    connection.execute(
        "select util.finish_job(%s, %s, %s, %s)", [job.job_id, status, message, result]
    )


def _prepare(connection: Connection) -> None:
    connection.execute(_SESSION)
    try:
        connection.execute("set client_connection_check_interval = '1s'")
    except psycopg.errors.InvalidParameterValue:
        log.info("This server frees a dead worker's job only once its query has ended.")
