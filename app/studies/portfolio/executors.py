"""Where the sites are advised: in processes of this machine, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, ParamSpec, TypeVar

from app.core.settings import Settings
from etl.errors import OperationError, Refusal

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

CLUSTER_WAIT_S = 30.0
MOST_BY_DEFAULT = 16  # PostgreSQL allows 100 connections unless told otherwise


@dataclass(frozen=True)
class Pool:
    """`size` is how many can work at once now. A task raises `lost` if its workers keep dying."""

    executor: Executor
    size: Callable[[], int]
    lost: type[Exception]


def open_pool(url: str, workers: int | None) -> AbstractContextManager[Pool]:
    if address := Settings().dask_address:
        return _cluster(address)
    return _local(url, workers or min(os.cpu_count() or 1, MOST_BY_DEFAULT))


@contextmanager
def _local(url: str, count: int) -> Iterator[Pool]:
    with Processes(count, {"ENERGIA_DATABASE_URL": url}) as executor:
        try:
            yield Pool(executor, lambda: count, BrokenProcessPool)
        except BaseException:
            executor.abort()
            raise


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise Refusal(
            "dask_missing",
            "ENERGIA_DASK_ADDRESS is set, but Dask is not installed. Install energia with its "
            'extra "dask", or unset the variable.',
        ) from None
    try:
        client = Client(address, timeout=CLUSTER_WAIT_S, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise Refusal(
            "bad_dask_address", "ENERGIA_DASK_ADDRESS cannot be used: {cause}", cause=str(error)
        ) from None
    except OSError:
        raise OperationError(f"No Dask scheduler answers at {address}.") from None

    def size() -> int:
        try:
            return max(1, sum(client.nthreads().values()))
        except Exception as error:  # Dask raises several types when the connection has ended.
            raise scheduler_lost() from error

    with client:  # Closing it cancels what has not started.
        try:
            client.wait_for_workers(1, timeout=CLUSTER_WAIT_S)
        except TimeoutError:
            raise OperationError(f"The Dask scheduler at {address} has no worker.") from None
        yield Pool(client.get_executor(pure=False), size, KilledWorker)


def scheduler_lost() -> OperationError:
    return OperationError(
        "The connection to the Dask scheduler has ended. Run the command again to resume."
    )


class Processes(Executor):
    """Local worker processes, which end when this process does, even if it is killed.

    Each has a pool to itself, because a process that dies breaks all the tasks of its pool. The
    task of a process that dies is tried once more.
    """

    def __init__(self, count: int, environment: dict[str, str]) -> None:
        self._threads, self._own = ThreadPoolExecutor(count), threading.local()
        self._pools: list[ProcessPoolExecutor] = []
        self._context, self._environment = multiprocessing.get_context("spawn"), environment
        self._watched, self._lifeline = self._context.Pipe(duplex=False)

    def submit(
        self, work: Callable[Arguments, Result], /, *args: Arguments.args, **kw: Arguments.kwargs
    ) -> Future[Result]:
        return self._threads.submit(self._with_retry, partial(work, *args, **kw))

    def abort(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._lifeline.close()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        for pool in self._pools:
            pool.shutdown(wait)

    def _with_retry(self, work: Callable[[], Result]) -> Result:
        try:
            return self._once(work)
        except BrokenProcessPool:
            if self._lifeline.closed:
                raise
            return self._once(work)

    def _once(self, work: Callable[[], Result]) -> Result:
        pool: ProcessPoolExecutor | None = getattr(self._own, "pool", None)
        if pool is None:
            given = (self._watched, self._environment)
            pool = self._own.pool = ProcessPoolExecutor(1, self._context, _start, given)
            self._pools.append(pool)
        try:
            return pool.submit(work).result()
        except BrokenProcessPool:
            self._own.pool = None
            raise


def _start(watched: Any, environment: dict[str, str]) -> None:
    def end_with_the_parent() -> None:
        with suppress(EOFError, OSError):
            watched.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    os.environ.update(environment)
    threading.Thread(target=end_with_the_parent, daemon=True).start()
