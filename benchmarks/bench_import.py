"""Importing a 15-minute load: one year and ten, from the file's bytes to the committed rows."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from app.db import connect
from app.model.demo.synthetic import sample_files
from app.model.intake.imports import import_readings
from app.model.scenarios import Scenario
from benchmarks.common import Figure, new_database, seconds
from etl.options import Kind
from etl.reader import read_file

# The child's own peak: ru_maxrss would also count what its parent held when it was started.
_IMPORT_AND_SHOW_PEAK = """
import os, re, sys
from pathlib import Path
from app.cli import build
os.environ["ENERGIA_DATABASE_URL"] = sys.argv[1]
build()(["import", "load", sys.argv[2], "--site", "memory"], standalone_mode=False)
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, new_database() as url:
        year, decade = (_load_file(Path(folder), years) for years in (1, 10))
        sites = (Scenario(f"site {number}") for number in count())

        def import_file(path: Path) -> None:
            with connect(url) as connection:
                import_readings(connection, next(sites), [read_file(Kind.LOAD, path)])

        reading = seconds(lambda: read_file(Kind.LOAD, year))
        one, ten = seconds(lambda: import_file(year)), seconds(lambda: import_file(decade), 3)
        yield Figure("Import of a 15-minute year", one, "s", detail=f"reading {reading:.2f} s")
        yield Figure("Import of ten years over one", ten / one, at_most=12, detail=f"{ten:.2f} s")
        if sys.platform == "linux":
            command = [sys.executable, "-c", _IMPORT_AND_SHOW_PEAK, url, str(decade)]
            peak_kb = subprocess.run(command, capture_output=True, check=True).stdout.split()[-1]
            yield Figure("Peak memory importing ten years", int(peak_kb) / 1000, "MB", at_most=1000)


def _load_file(folder: Path, years: int) -> Path:
    path = folder / f"load_{years}.csv"
    path.write_text(sample_files(2024, years, 15)[Kind.LOAD][1], encoding="utf-8")
    return path
