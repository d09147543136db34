"""A worker's sign of life. It is for people: recovering jobs rests on locks, not on clocks."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psycopg

from app.db.connection import open_connection

INTERVAL_S = 10

_BEAT = """
    insert into output.worker (worker) values (%s)
    on conflict (worker) do update set seen_at = clock_timestamp()
"""


@contextmanager
def beating(url: str, worker: str) -> Iterator[None]:
    """Beat from a thread and a connection of its own, so that a long job does not look dead."""
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(INTERVAL_S):
            _send(url, _BEAT, worker)

    _send(url, _BEAT, worker)
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        _send(url, "delete from output.worker where worker = %s", worker)


def _send(url: str, statement: str, worker: str) -> None:
    # The worker's own connection meets the same outage, and reports it.
    with suppress(psycopg.Error), open_connection(url, timeout_s=2) as connection:
        connection.execute(statement.encode(), [worker])
