"""The connections on which a model works: the caller's, and one more for each of its threads."""

import contextvars
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Self, TypeVar

import psycopg
from psycopg import sql
from psycopg.pq import TransactionStatus

from app.db import Connection, translated_errors
from app.db.connection import open_connection
from app.model.evaluator.snapshots import Snapshot

Result = TypeVar("Result")


class Connections:
    """Every one of them reads the same snapshot. A thread's transaction is never committed."""

    def __init__(
        self, caller: Connection, snapshot: Snapshot, url: str | None = None, threads: int = 1
    ) -> None:
        self.caller, self.snapshot, self._url = caller, snapshot, url
        # Each connection keeps the results of stage 00 in a temporary table with this name.
        self.stage_table = sql.Identifier("pg_temp", f"stage_{snapshot.number}")
        self._threads = ThreadPoolExecutor(threads) if url and threads > 1 else None
        self._own = threading.local()
        self._opened: list[Connection] = []
        self._is_closing = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._is_closing = True
        if self._threads:
            self._threads.shutdown(wait=False, cancel_futures=True)
            for connection in self._opened:
                if connection.info.transaction_status == TransactionStatus.ACTIVE:
                    with suppress(psycopg.Error):
                        connection.cancel_safe(timeout=2)
            self._threads.shutdown()
        for connection in self._opened:
            connection.close()
        if error[0] is None:  # Otherwise the caller's transaction is rolled back.
            self.caller.execute(sql.SQL("drop table if exists {}").format(self.stage_table))
            query = "delete from util.snapshot where snapshot_id = %s"
            self.caller.execute(query, [self.snapshot.number])

    def start(self, work: Callable[[], Result]) -> Future[Result]:
        """Give the work to the next free thread. It inherits the language and the listeners.

        Work that a thread starts, and all work where there are no threads, is done at once.
        """
        if self._threads is None or hasattr(self._own, "connection"):
            done: Future[Result] = Future()
            done.set_result(work())
            return done
        return self._threads.submit(contextvars.copy_context().run, self._in_thread, work)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Yield this thread's connection, reading the snapshot. It stays usable after an error."""
        if self._is_closing:
            raise CancelledError
        connection = getattr(self._own, "connection", self.caller)
        with translated_errors(), connection.transaction():
            self.snapshot.start_reading(connection)
            yield connection
            self.snapshot.stop_reading(connection)

    def _in_thread(self, work: Callable[[], Result]) -> Result:
        if not hasattr(self._own, "connection"):
            with translated_errors():
                self._own.connection = connection = open_connection(self._url or "")
                self._opened.append(connection)
                connection.autocommit = False
                connection.execute("set idle_in_transaction_session_timeout = 0")
        return work()
