"""Input past each stated limit, at its true size, in a process held to 2 GB."""

import subprocess
import sys

import pytest

from app.db import sources

SCRIPT = r"""
import gzip, resource
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
from etl.errors import InputError
from etl.reader import read_bytes

for make in (
    lambda: bytes(200_000_001),
    lambda: gzip.compress(bytes(10**7), 1) * 300,
    lambda: b"2024-01-01;1\n" * 5_000_002,
    lambda: b"<table>" + b"<tr><td>1" * 5_000_001,
    lambda: (b"2024-01-01" + b";1" * 2_001 + b"\n") * 10,
    lambda: (b"2024-01-01" + b";1" * 99 + b"\n") * 250_001,
    lambda: b"[" + b"{}," * 2_500_001 + b"{}]",
):
    try:
        read_bytes("load", "big", make())
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_each_limit_is_named_before_memory_runs_out(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each thread reserves address space.
    command = [sys.executable, "-c", SCRIPT]
    finished = subprocess.run(
        command, capture_output=True, text=True, cwd=sources.ROOT, check=True, timeout=120
    )
    assert [line.split("limit of ")[-1].split(".")[0] for line in finished.stdout.splitlines()] == [
        "200 MB",
        "200 MB when unpacked",
        "5,000,000 rows",
        "5,000,000 rows",
        "2,000 columns",
        "25,000,000 cells",
        "5,000,000 JSON values",
    ]
