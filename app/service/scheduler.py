"""Recurring work. APScheduler ticks in every process; the database says whose turn it is."""

import logging
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

from apscheduler.schedulers.background import BackgroundScheduler

from app import db
from app.core.settings import ServiceSettings
from app.db import Connection, scalar
from app.service import roles
from app.service.tasks import prices
from app.service.tasks.prune import prune
from app.service.tasks.watched_folder import WatchedFolder
from etl.errors import InputError, OperationError

TICK_S = 60
SCAN_S = 2
LOCKS_S = 10
RETRY = timedelta(minutes=15)

# A task gets an autocommit connection and the time, and returns when it is next due.
Task = Callable[[Connection, datetime], datetime]

log = logging.getLogger("energia.scheduler")


def build_scheduler(url: str, settings: ServiceSettings) -> Any:
    scheduler = BackgroundScheduler(
        timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None}
    )

    def every(seconds: int, action: Callable[..., object], *arguments: object) -> None:
        scheduler.add_job(
            _unless_away,
            "interval",
            [action, url, *arguments],
            seconds=seconds,
            next_run_time=datetime.now(UTC),
        )

    every(TICK_S, run_if_due, "prune", prune)
    every(LOCKS_S, roles.end_lock_holders)
    for source in settings.sources:
        prices.series_of(source)  # refuses an unknown one
        every(TICK_S, run_if_due, prices.task_name(source), partial(prices.fetch_prices, source))
    if settings.watch_dir:
        every(SCAN_S, WatchedFolder(settings.watch_dir).scan)
    return scheduler


def run_if_due(url: str, name: str, task: Task, now: datetime | None = None) -> bool:
    """Do the task unless it is not due or another process is at it; say whether it was done.

    The time it is due is stored, so a task that fell in a downtime is done at the next start.
    """
    with db.connect(url, autocommit=True) as turn:
        now = now or scalar(turn, "select now()")
        turn.execute(
            "insert into util.scheduled_task (task) values (%s) on conflict do nothing", [name]
        )
        with turn.transaction():
            if not scalar(
                turn,
                "select true from util.scheduled_task where task = %s and due_at <= %s"
                " for update skip locked",
                [name, now],
            ):
                return False
            try:
                with db.connect(url, autocommit=True) as connection:
                    due_at, error = task(connection, now), None
            except Exception as failure:
                is_foreseen = isinstance(failure, InputError | OperationError)
                log.warning("Task %s failed: %s", name, failure, exc_info=not is_foreseen)
                due_at, error = now + RETRY, str(failure)
            turn.execute(
                "update util.scheduled_task set due_at = %s, done_at = %s, error = %s"
                " where task = %s",
                [due_at, now, error, name],
            )
    return True


def _unless_away(action: Callable[..., object], *arguments: object) -> None:
    try:
        action(*arguments)
    except OperationError as error:
        log.debug("%s", error)  # the workers report the outage, and the next tick tries again
