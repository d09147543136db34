"""Where the planner's machine code is kept, and how it is made ahead of its first use.

This module does not import numba, so a command can use it before its heavy imports.
"""

import atexit
import hashlib
import importlib.util
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from app.core.settings import Settings

_PACKAGE = Path(__file__).parent


@cache
def cache_folder() -> Path | None:
    """Return the first place that can be written. Without one, each process compiles for itself.

    numba notices a change only in an entry's own file, so the name is a hash of all the files.
    """
    sources = b"".join(path.read_bytes() for path in sorted(_PACKAGE.glob("*.py")))
    name = f"planner-{hashlib.sha256(sources).hexdigest()[:16]}"
    for place in _places():
        with suppress(OSError):
            (place / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place / name).close()
            return (place / name).absolute()
    return None


def is_complete() -> bool:
    """Return whether all of the planner is known to be in the cache."""
    folder = cache_folder()
    return folder is not None and (folder / _marker_name()).exists()


def mark_complete() -> None:
    if folder := cache_folder():
        (folder / _marker_name()).touch()


@cache
def compile_in_background() -> "subprocess.Popen[bytes] | None":
    """Return a new process that fills the cache, unless it is full. It ends with this one.

    Whoever needs a function meanwhile waits for it and loads it. If the process fails, the
    function is compiled where it is needed.
    """
    folder = cache_folder()
    if folder is None or is_complete():
        return None
    try:
        process = subprocess.Popen(
            [sys.executable, "-m", "app.planner"],
            cwd=_PACKAGE.parents[1],  # The user's own folder may hold another `app`.
            env=os.environ | {"NUMBA_CACHE_DIR": str(folder.parent)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None
    atexit.register(process.kill)  # numba writes each file whole or not at all.
    return process


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _PACKAGE / "__pycache__"
    yield platformdirs.user_cache_path("energia", False)
    yield Settings().home / "cache"


def _marker_name() -> str:
    """Return a name that changes when numba would compile again: with Python, numba or a file."""
    paths = sorted(_PACKAGE.glob("*.py"))
    if (numba := importlib.util.find_spec("numba")) and numba.origin:
        paths.append(Path(numba.origin))
    stamps = [sys.version, *(f"{path} {path.stat().st_mtime}" for path in paths)]
    return f"complete-{hashlib.sha256(repr(stamps).encode()).hexdigest()[:16]}"
