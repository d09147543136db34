"""Doing one piece of work for many items at once."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Generic, TypeVar

Worker = TypeVar("Worker")
Item = TypeVar("Item")
Result = TypeVar("Result")


class Workers(Generic[Worker]):
    """Connections or sessions, each of which serves one item at a time. Threads may share them."""

    def __init__(self, workers: Sequence[Worker]) -> None:
        self.count = len(workers)
        self._is_stopped = False
        self._idle: SimpleQueue[Worker] = SimpleQueue()
        for worker in workers:
            self._idle.put(worker)

    def stop(self) -> None:
        """Start no more items, so that a failure or Ctrl-C does not wait for a whole search."""
        self._is_stopped = True

    def map(self, work: Callable[[Worker, Item], Result], items: Iterable[Item]) -> list[Result]:
        """The results, in the order of the items."""

        def on_an_idle_worker(item: Item) -> Result:
            worker = self._idle.get()
            try:
                if self._is_stopped:
                    raise CancelledError
                return work(worker, item)
            finally:
                self._idle.put(worker)

        if self.count == 1:
            return [on_an_idle_worker(item) for item in items]
        # Items start in order, so the first failure in order is a cause and not a consequence.
        with ThreadPoolExecutor(self.count) as pool:
            return list(pool.map(on_an_idle_worker, items))
