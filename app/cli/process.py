"""The long-running processes: `energia serve` and `energia worker`."""

import logging
import signal
import socket
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import psycopg
from psycopg.conninfo import conninfo_to_dict

from app import db
from app.core.settings import ServiceSettings
from app.service import logs, startup
from app.service.worker import Worker
from etl.errors import OperationError, Refusal
from etl.messages import Message

GRACE_S = 8  # for the job in hand; Docker kills after 10 s. An unfinished job is taken again.

log = logging.getLogger("energia.service")


def serve(
    settings: ServiceSettings, *, workers: int = 1, demo: bool = False, browser: bool = False
) -> None:
    import uvicorn

    from app.api import create_app
    from app.service.scheduler import build_scheduler

    with _listener(settings) as listener:
        url = _database_url()
        scheduler = build_scheduler(url, settings)
        logs.configure()
        stopping = _stop_on_signals()
        _now_or_later(partial(startup.prepare, url, settings, demo=demo), stopping)
        config = uvicorn.Config(
            create_app(url, settings), log_config=None, timeout_graceful_shutdown=GRACE_S
        )
        with _working(workers, stopping):
            scheduler.start()
            host = f"[{settings.host}]" if ":" in settings.host else settings.host
            port = listener.getsockname()[1]
            log.info("Serving on http://%s:%s", host, port)
            here = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}.get(host, host)
            log.info("The web app is at %s", page := f"http://{here}:{port}/app")
            if browser:  # The port listens already. A browser's command may not return.
                threading.Thread(target=webbrowser.open, args=[page], daemon=True).start()
            if not stopping.is_set():
                uvicorn.Server(config).run([listener])
            scheduler.shutdown(wait=False)


def work() -> None:
    logs.configure()
    _database_url()
    stopping = _stop_on_signals()
    with _working(1, stopping):
        while not stopping.is_set():
            time.sleep(0.2)


def _listener(settings: ServiceSettings) -> socket.socket:
    from app.api.guard import is_loopback

    if settings.api_token is None and not is_loopback(settings.host):
        raise Refusal(
            "token_needed",
            'Other machines could reach "{host}": set ENERGIA_API_TOKEN to a long random text '
            "first, or stay on 127.0.0.1.",
            host=settings.host,
        )
    if settings.view_token and settings.api_token in (None, settings.view_token):
        raise Refusal(
            "view_token_alone",
            "ENERGIA_VIEW_TOKEN needs an ENERGIA_API_TOKEN that differs from it.",
        )
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise OperationError(
            Message(
                "cannot_listen",
                "Cannot listen on {host} port {port}: {cause}. Choose another with --host or "
                "--port.",
                host=settings.host,
                port=settings.port,
                cause=error.strerror,
            )
        ) from error


def _database_url() -> str:
    """An outage is waited out, but a malformed address would never mend."""
    url = db.database_url()
    try:
        conninfo_to_dict(url)
    except psycopg.ProgrammingError:
        db.connection.open_connection(url)  # refuses it, without showing the password
    return url


def _stop_on_signals() -> threading.Event:
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    return stopping


def _now_or_later(action: Callable[[], None], stopping: threading.Event) -> None:
    """While the database is away the service still starts, reports itself down and keeps trying."""

    def retry() -> None:
        while not stopping.wait(2):
            try:
                return action()
            except OperationError:
                continue  # the workers report the outage
        return None

    try:
        action()
    except OperationError as error:
        if not isinstance(error.__cause__, psycopg.OperationalError):
            raise
        log.warning("%s Starting without it.", error)
        threading.Thread(target=retry, daemon=True).start()


@contextmanager
def _working(count: int, stopping: threading.Event) -> Iterator[None]:
    workers = [Worker(stopping) for _ in range(count)]
    for worker in workers:
        worker.start()
    try:
        yield
    finally:
        stopping.set()
        deadline = time.monotonic() + GRACE_S
        for worker in workers:
            worker.join(max(0, deadline - time.monotonic()))
        log.info("Stopped.")
