"""Advising one site. This runs in a worker, which may be on another machine."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from psycopg.errors import DeadlockDetected
from psycopg.types.json import Jsonb

from app import db
from app.core.settings import Settings
from app.db import Connection, scalar, sources
from app.db.connection import open_connection
from app.model import runs
from app.model.intake import client as inputs
from app.model.runs.job import RunRequest
from app.model.scenarios import Scenario
from app.studies.advice import terms
from app.studies.portfolio import own_prices
from app.studies.portfolio.orders import Order, engine
from etl import messages
from etl.errors import InputError, OperationError
from etl.messages import Message, joined
from etl.options import READ_OPTIONS, Kind, ReadOptions
from etl.reader import read_uploads
from etl.series import Reading

log = logging.getLogger("energia.portfolio")

_IS_LISTED = "select true from output.portfolio_row where portfolio = %s and listed_at = %s limit 1"
_ADVISED = """
    update util.portfolio_site set fingerprint = %s, analysis_id = %s, warnings = %s where site = %s
"""
_IS_QUEUED = """
    select status = 'queued' from output.scenario_status where site = %s and scenario = %s
"""


@dataclass(frozen=True)
class Batch:
    """One start of a portfolio. A worker knows the right database by its `listed_at`."""

    portfolio: str
    listed_at: datetime
    may_replace: bool


def advise_site(batch: Batch, order: Order) -> str | None:
    """Returns why it failed, or None. A lost worker's site is given out again, which is safe."""
    try:
        try:
            _advise(batch, order)
        except OperationError as error:
            # The service's worker may be computing the same site's scenarios.
            if not isinstance(error.__cause__, DeadlockDetected):
                raise
            _advise(batch, order)
    except (InputError, OperationError) as error:
        return str(error)
    except Exception as error:
        log.exception("The advice for %r failed.", order.site)
        cause = f"{type(error).__name__}: {error}"
        return Message("site_fault", "energia failed on this site ({cause}).", cause=cause)
    return None


def is_current(connection: Connection, portfolio: str, order: Order) -> bool:
    query = "select util.is_advised(%s, %s, %s)"
    return bool(scalar(connection, query, [portfolio, order.site, order.fingerprint]))


def _advise(batch: Batch, order: Order) -> None:
    from app.studies.advice.study import advise

    scenario = Scenario(order.site)
    # Not `connect`, which would install this worker's engine in whatever database it finds.
    with db.translated_errors(), open_connection(_own_database(order)) as connection:
        if not sources.are_installed(connection) or not scalar(
            connection, _IS_LISTED, [batch.portfolio, batch.listed_at]
        ):
            raise OperationError(
                "The worker uses another database than the command. Set ENERGIA_DATABASE_URL for "
                "the worker."
            )
        connection.execute("select pg_advisory_lock(hashtextextended(%s, 5))", [order.site])
        if is_current(connection, batch.portfolio, order):
            return
        job, profile = _read(order)
        with connection.transaction():
            taken = [batch.portfolio, order.site, batch.may_replace]
            connection.execute("select util.take_site(%s, %s, %s)", taken)
            imported = inputs.store_inputs(connection, job, profile, order.load_is)
            terms.check(connection, scenario, order.request)
        with connection.transaction():
            analysis_id = advise(connection, scenario, order.request)["analysis_id"]
            warnings = Jsonb(messages.records(imported.warnings))
            connection.execute(_ADVISED, [order.fingerprint, analysis_id, warnings, order.site])
        _leave_no_job(connection, scenario)


def _own_database(order: Order) -> str:
    """The address holds a password, so no order carries it."""
    if order.engine != engine():
        raise OperationError(
            f"The worker has energia {engine()}, but the command has {order.engine}. Install the "
            "same version on both."
        )
    settings = Settings()
    if not settings.database_url and not (settings.home.expanduser() / "postgres").is_dir():
        raise OperationError("The worker has no database. Set ENERGIA_DATABASE_URL for the worker.")
    return db.database_url()


def _read(order: Order) -> tuple[RunRequest, list[Reading]]:
    files = (order.files.get(name) for name in ("load", "generation", "prices", "pv_profile"))
    readings, profile = inputs.read_inputs(_read_files, order.options, *files)
    changes = order.changes
    if Kind.PRICES in readings:
        readings[Kind.PRICES], changes = own_prices.kept_apart(readings[Kind.PRICES], changes)
    return RunRequest(Scenario(order.site), readings, changes, afresh=True), profile


def _read_files(
    kind: Kind, files: Sequence[tuple[str, bytes]], options: ReadOptions
) -> list[Reading]:
    try:
        return read_uploads(kind, files, options)
    except InputError as error:
        if error.field not in READ_OPTIONS:
            raise
        hint = Message(
            "option_is_a_column",
            "In the list of sites, an option of the load file is a column: --date-order is "
            "date_order. Other files take only capacity_mw and eur_pln.",
        )
        raise InputError(joined(error.message, hint), error.field) from error


def _leave_no_job(connection: Connection, scenario: Scenario) -> None:
    """Storing the files queued the site's own scenario. A running service may have done it."""
    with suppress(InputError), db.translated_errors(), connection.transaction():
        if scalar(connection, _IS_QUEUED, scenario.key):
            runs.run_scenario(connection, scenario)
