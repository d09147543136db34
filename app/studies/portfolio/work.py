"""Advising one site. This runs in a worker, which may be on another machine."""

import hashlib
import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import pandas as pd
from psycopg.errors import DeadlockDetected
from psycopg.types.json import Jsonb

from app import db
from app.core.settings import Settings
from app.db import Connection, scalar, sources
from app.db.connection import open_connection
from app.model import intake, runs
from app.model.intake import Intake
from app.model.intake.files import File
from app.model.scenarios import Scenario
from app.studies import stored
from app.studies.portfolio.orders import Order, engine
from etl import messages
from etl.errors import InputError, OperationError, Refusal
from etl.messages import Message, joined
from etl.options import READ_OPTIONS, Kind, ReadOptions
from etl.reader import read_uploads
from etl.series import Reading

log = logging.getLogger("energia.portfolio")

_IS_LISTED = "select true from output.portfolio_row where portfolio = %s and listed_at = %s limit 1"
_ADVISED = """
    update util.portfolio_site set fingerprint = %s, analysis_id = %s, warnings = %s where site = %s
"""


@dataclass(frozen=True)
class Batch:
    """One start of a portfolio. A worker knows the right database by its `listed_at`."""

    portfolio: str
    listed_at: datetime
    may_replace: bool


def advise_site(batch: Batch, order: Order) -> Message | None:
    """Advise a site, all or none. Return why that failed, or None.

    It is safe to give out the site of a lost worker again.
    """
    try:
        try:
            _advise(batch, order)
        except OperationError as error:
            # The service's worker may be computing the same site's scenarios.
            if not isinstance(error.__cause__, DeadlockDetected):
                raise
            _advise(batch, order)
    except InputError as error:
        return error.message
    except OperationError as error:
        return Message.from_record(str(error))
    except Exception as error:
        log.exception("The advice for %r failed.", order.site)
        cause = f"{type(error).__name__}: {error}"
        return Message("site_fault", "energia failed on this site ({cause}).", cause=cause)
    return None


def is_current(connection: Connection, portfolio: str, order: Order) -> bool:
    query = "select util.is_advised(%s, %s, %s)"
    return bool(scalar(connection, query, [portfolio, order.site, order.fingerprint]))


def _advise(batch: Batch, order: Order) -> None:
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
        with connection.transaction():
            intake.lock_site(connection, order.site)
            if is_current(connection, batch.portfolio, order):
                return
            taken = [batch.portfolio, order.site, batch.may_replace]
            connection.execute("select util.take_site(%s, %s, %s)", taken)
            given = _read(order)
            imported = intake.take_in(connection, given)
            # The row's own price series have other names now.
            request = order.request.model_copy(update={"set": dict(given.changes)})
            analysis_id = stored.perform(connection, scenario, request)["analysis_id"]
            warnings = Jsonb(messages.records(imported.warnings))
            connection.execute(_ADVISED, [order.fingerprint, analysis_id, warnings, order.site])
            _leave_no_job(connection, scenario)


def _own_database(order: Order) -> str:
    """Return the worker's own address of the database. No order carries it: it has a password."""
    if order.engine != engine():
        raise OperationError(
            f"The worker has energia {engine()}, but the command has {order.engine}. Install the "
            "same version on both."
        )
    settings = Settings()
    if not settings.database_url and not (settings.home.expanduser() / "postgres").is_dir():
        raise OperationError("The worker has no database. Set ENERGIA_DATABASE_URL for the worker.")
    return db.database_url()


def _read(order: Order) -> Intake:
    given = order.client_files.read(Scenario(order.site), order.changes, _read_files)
    given = replace(given, afresh=True)
    return _with_own_prices(given) if Kind.PRICES in given.readings else given


def _read_files(kind: Kind, files: Sequence[File], options: ReadOptions) -> list[Reading]:
    """Return the readings. A refusal that an option settles says how a list gives that option."""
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


def _with_own_prices(given: Intake) -> Intake:
    """Return the intake with a hash of its prices in the name of each price series.

    Prices belong to no site. Named so, they replace nothing, and rows with equal files share them.
    """
    readings, digest = given.readings[Kind.PRICES], hashlib.sha256()
    for reading in readings:
        for series in reading.series:
            if series.is_reserve_price:
                raise Refusal(
                    "reserve_prices_in_row",
                    "{file} holds reserve prices, which all sites share. Store them once with "
                    '"energia import prices".',
                    file=reading.source,
                )
            digest.update(series.name.encode())
            digest.update(pd.util.hash_pandas_object(series.rows).to_numpy().tobytes())
    names = {
        series.name: f"{re.sub(r'-[0-9a-f]{8}$', '', series.name)[:50]}-{digest.hexdigest()[:12]}"
        for reading in readings
        for series in reading.series
    }
    chosen = dict(given.changes)
    is_net_billed = str(chosen.get("export_contract")).lower() == "net_billing"
    if is_net_billed and "rce" in names:
        chosen.setdefault("export_price_series", "rce")
    for parameter in ("price_series", "export_price_series"):
        if chosen.get(parameter) in names:
            chosen[parameter] = names[str(chosen[parameter])]
    renamed = [
        replace(reading, series=[replace(each, name=names[each.name]) for each in reading.series])
        for reading in readings
    ]
    return replace(given, readings={**given.readings, Kind.PRICES: renamed}, changes=chosen)


def _leave_no_job(connection: Connection, scenario: Scenario) -> None:
    """Compute the site's own scenario, which storing the files has queued."""
    with suppress(InputError), db.translated_errors(), connection.transaction():
        runs.run_scenario(connection, scenario)
