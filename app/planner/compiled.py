"""How the planner is compiled. Processes that share a cache compile each function once."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock, Timeout
from numba.core import event

from app.planner.cache import cache_folder, is_complete

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling the planner. This is done only once and takes about half a minute"

# Compiled code allocates nothing, so it needs no reference counts (_nrt). They would double both
# the time of a step and the time to compile.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_WAITING = "energia:waiting"  # the event of waiting while another process compiles


def kernel(function: Function) -> Function:
    """Return the function compiled, for compiled code alone to call."""
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    # numba would compile it once more for every constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(
        tuple(map(numba.types.unliteral, args)), kws
    )
    return cast(Function, compiled)


def entry(function: Function) -> Function:
    """Return the function compiled, for Python to call. It is cached with all its kernels."""
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    if folder is None:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual
    # Before loading, numba would import its whole compiler and SciPy, which takes half a second.
    # Only code with reference counts needs that.
    compiled._cache.load_overload = compiled._cache._load_overload
    compiled.compile = _locked(folder / f"{function.__name__}.lock")(compiled.compile)
    return cast(Function, compiled)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a function's lock, so that another process waits and then loads what this one made."""
    lock = FileLock(path)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        if not is_complete():
            event.start_event(_WAITING)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, report: Callable[[str], None]) -> None:
        self.waiting = {threading.get_ident(): report}

    def on_start(self, _: object) -> None:
        if report := self.waiting.pop(threading.get_ident(), None):
            report(COMPILING)

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announcing(report: Callable[[str], None]) -> Iterator[None]:
    """Within the block, tell `report` once if this thread compiles or waits for a compiler."""
    announcer = _Announcer(report)
    with (
        event.install_listener("numba:compile", announcer),
        event.install_listener(_WAITING, announcer),
    ):
        yield
