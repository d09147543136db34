"""A portfolio from start to end. Each site is committed by itself."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from psycopg.types.json import Jsonb

from app import db
from app.db import Connection, scalar
from app.studies.portfolio import executors, stored
from app.studies.portfolio.listing import Listing, Row, read_listing
from app.studies.portfolio.orders import Common, Order, OutputIsInput, order_of
from app.studies.portfolio.work import Batch, advise_site, is_current
from etl.errors import InputError, OperationError
from etl.messages import Message
from etl.text import printable

Progress = Callable[[str, float | None], None]

_FINISH = """
    update output.portfolio_row
    set status = %(status)s, problem = %(problem)s, problem_record = %(problem_record)s
    where portfolio = %(portfolio)s and file_row = %(file_row)s
"""


def run_portfolio(
    url: str,
    path: Path,
    name: str,
    common: Common,
    workers: int | None = None,
    may_replace: bool = False,
    progress: Progress = lambda _doing, _share: None,
) -> stored.AdvisedPortfolio:
    """Advise the list's sites, and return the object that `energia portfolio --json` prints."""
    with db.connect(url, autocommit=True) as connection:
        connection.execute("select params.parse(%s)", [Jsonb(dict(common.changes))])
        rows = connection.execute("select name, kind from params.parameter")
        kinds = {row["name"]: row["kind"] for row in rows}
        listing = read_listing(path, kinds)
        if not scalar(connection, "select pg_try_advisory_lock(hashtextextended(%s, 6))", [name]):
            raise OperationError(f'The portfolio "{name}" is being advised by another command.')
        run = _Run(connection, name, listing, common, kinds, progress)
        listed_at = run.list_rows()
        if run.waiting:
            with executors.open_pool(url, workers) as pool:
                run.advise_waiting(pool, Batch(name, listed_at, may_replace))
        return {**stored.portfolio(connection, name), "unchanged_sites": run.unchanged}


@dataclass
class _Run:
    connection: Connection
    name: str
    listing: Listing
    common: Common
    kinds: dict[str, str]
    progress: Progress
    waiting: deque[Row] = field(default_factory=deque)
    unchanged: int = 0
    finished: int = 0

    def list_rows(self) -> datetime:
        """Store the list in place of the last one, and return when that was."""
        self._tell(Message("portfolio_checking", "Checking the sites' files"))
        rows = []
        for row in self.listing.rows:
            outcome = _outcome("waiting")
            try:
                if is_current(self.connection, self.name, self._order(row)):
                    outcome = _outcome("advised")
                    self.unchanged += 1
                else:
                    self.waiting.append(row)
            except OutputIsInput:
                raise
            except InputError as error:
                outcome = _outcome("failed", error.message)
            rows.append({"file_row": row.number, "site": row.site, **outcome})
        self.finished = len(rows) - len(self.waiting)
        self._tell(
            Message(
                "portfolio_listed",
                "Sites to advise: {waiting:,}. Unchanged: {unchanged:,}.",
                waiting=len(self.waiting),
                unchanged=self.unchanged,
            )
        )
        query = "select util.list_portfolio(%s, %s)"
        listed_at: datetime = scalar(self.connection, query, [self.name, Jsonb(rows)])
        return listed_at

    def advise_waiting(self, pool: executors.Pool, batch: Batch) -> None:
        """Advise the waiting rows. An order holds its files, so it is made just before use."""
        running: dict[Future[Message | None], Row] = {}
        while self.waiting or running:
            most = pool.size() + 1
            while self.waiting and len(running) < most:
                row = self.waiting.popleft()
                try:
                    running[pool.executor.submit(advise_site, batch, self._order(row))] = row
                except InputError as error:
                    self._finish(row, error.message)
            for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
                self._finish(running.pop(future), _problem(future, pool))

    def _order(self, row: Row) -> Order:
        return order_of(row, self.listing, self.common, self.kinds)

    def _finish(self, row: Row, problem: Message | None) -> None:
        outcome = _outcome("advised" if problem is None else "failed", problem)
        record = outcome["problem_record"] and Jsonb(outcome["problem_record"])
        where = {"portfolio": self.name, "file_row": row.number}
        self.connection.execute(_FINISH, outcome | where | {"problem_record": record})
        self.finished += 1
        if problem is None:
            self._tell(Message("site_advised", 'Site "{site}" is advised.', site=row.site))
        else:
            self._tell(Message("site_failed", 'Site "{site}" has failed.', site=row.site))

    def _tell(self, doing: Message) -> None:
        self.progress(doing, self.finished / len(self.listing.rows))


def _outcome(status: str, problem: Message | None = None) -> dict[str, object]:
    """Return a row's columns of output.portfolio_row, with no control character in them."""
    if problem is None:
        return {"status": status, "problem": None, "problem_record": None}
    text = printable(problem)
    record = (problem if text == problem else Message.from_record(text)).record
    return {"status": status, "problem": text, "problem_record": record}


def _problem(future: Future[Message | None], pool: executors.Pool) -> Message | None:
    if future.cancelled():
        raise executors.scheduler_lost()
    error = future.exception()
    if isinstance(error, pool.lost):
        return Message(
            "worker_lost",
            "Its worker was ended each time that it worked on this site. It may lack memory.",
        )
    if error:
        cause = f"{type(error).__name__}: {error}"
        return Message("worker_fault", "The worker could not start on it ({cause}).", cause=cause)
    return future.result()
