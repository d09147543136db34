"""How the planner is compiled, and where its machine code is kept."""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from app.core.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling the planner. This is done only once and takes about half a minute"

# Compiled code allocates nothing, so it needs no reference counts (_nrt). They would double both
# the time of a step and the time to compile.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parent


def kernel(function: Function) -> Function:
    """A function that only compiled code calls."""
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    # numba would compile it once more for every constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(
        tuple(map(numba.types.unliteral, args)), kws
    )
    return cast(Function, compiled)


def entry(function: Function) -> Function:
    """A function that Python calls. It is cached on disk, with all the kernels under it."""
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def cache_folder() -> Path | None:
    """The first place that can be written. Without one, each process compiles for itself.

    numba notices a change only in an entry's own file, so the name is a hash of all the files.
    """
    sources = b"".join(path.read_bytes() for path in sorted(_PACKAGE.glob("*.py")))
    name = f"planner-{hashlib.sha256(sources).hexdigest()[:16]}"
    for place in _places():
        with suppress(OSError):
            (place / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place / name).close()
            return place / name
    return None


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _PACKAGE / "__pycache__"
    yield platformdirs.user_cache_path("energia", False)
    yield Settings().home / "cache"


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, report: Callable[[str], None]) -> None:
        self.waiting = {threading.get_ident(): report}

    def on_start(self, _: object) -> None:
        if report := self.waiting.pop(threading.get_ident(), None):
            report(COMPILING)

    def on_end(self, _: object) -> None:
        pass


def announcing(report: Callable[[str], None]) -> Any:
    """A context in which `report` is told once if this thread has to compile."""
    return event.install_listener("numba:compile", _Announcer(report))
