"""Timing a whole command, as a user starts it, on a database of `common.new_database`."""

import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

import psutil
import psycopg

from tests.product import releases

SAMPLING_S = 0.25  # of memory


@dataclass(frozen=True)
class Timed:
    output: str
    seconds: float
    first_output_s: float  # until the first byte on stdout
    memory_gb: float  # the most that the command, its children and PostgreSQL held at once


def timed(source: Path, url: str, folder: Path, arguments: Sequence[str]) -> Timed:
    """Return what the energia in `source` prints and needs, when it is run in `folder`."""
    with psycopg.connect(url) as connection:
        server = psutil.Process(connection.info.backend_pid).parent()
    started, held = time.perf_counter(), [0]
    with TemporaryFile() as progress:
        command = psutil.Popen(
            [sys.executable, "-m", "app", *arguments],
            cwd=folder,
            env=releases.environment(source, folder / "home") | {"ENERGIA_DATABASE_URL": url},
            stdout=subprocess.PIPE,
            stderr=progress,
        )

        def watch() -> None:
            while command.returncode is None:
                held.append(_bytes_held(command) + _bytes_held(server))
                time.sleep(SAMPLING_S)

        threading.Thread(target=watch, daemon=True).start()
        output = command.stdout.read(1)
        first_output_s = time.perf_counter() - started
        output += command.stdout.read()
        if command.wait():
            progress.seek(0)
            raise RuntimeError(progress.read().decode())
    return Timed(output.decode(), time.perf_counter() - started, first_output_s, max(held) / 1e9)


def _bytes_held(root: psutil.Process) -> int:
    """Return the memory of a process tree. A page that processes share is counted once."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                total += process.memory_full_info().pss
    return total
