"""Workers that share the planner's disk cache compile it once between them."""

from functools import cache

from filelock import FileLock
from numba.core import event

from app.planner.compiled import cache_folder


class _Turn(event.Listener):  # type: ignore[misc]
    """numba looks in the cache only once it has its compiler lock. This widens that lock."""

    def __init__(self, lock: FileLock) -> None:
        self.lock = lock

    def on_start(self, _: object) -> None:
        self.lock.acquire()

    def on_end(self, _: object) -> None:
        self.lock.release()


@cache
def take_turns() -> None:
    """From now on this process waits while another compiles, and then loads what that one made."""
    if folder := cache_folder():
        event.register("numba:compiler_lock", _Turn(FileLock(folder / "compiling.lock")))
