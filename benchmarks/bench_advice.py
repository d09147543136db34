"""The advice against the last release's, from the files to the report. It needs real data.

The two take turns, each time on a new server. The decision is the first output on stdout.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks import cases
from benchmarks.commands import Timed, timed
from benchmarks.common import Figure, new_database
from tests.product import releases

SITES = {"plant_15min": "15-minute plant with PV", "de10_one_shift": "One-shift factory"}
ROUNDS = int(os.environ.get("BENCH_ROUNDS", "3"))


def measure() -> Iterator[Figure]:
    if not (real_data := os.environ.get("ENERGIA_REAL_DATA")):
        print("The advice is not measured: set ENERGIA_REAL_DATA.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        cases.write_files(Path(real_data), folder)
        sources = releases.unpack(releases.LAST, folder / "release"), releases.CHECKOUT
        for source in sources:
            _compile(source, folder)
        for site, title in SITES.items():
            rounds = [[_advise(each, folder, site) for each in sources] for _ in range(ROUNDS)]
            old, new = zip(*rounds, strict=True)
            yield _against(
                f"{title}: the whole advice",
                [each.seconds for each in new],
                [each.seconds for each in old],
                "s",
                at_most=0.65,
            )
            yield _against(
                "Its decision, against the release's",
                [each.first_output_s for each in new],
                [each.first_output_s for each in old],
                "s",
                at_most=0.4,
            )
            yield _against(
                "Its peak memory, with PostgreSQL's",
                [each.memory_gb for each in new],
                [each.memory_gb for each in old],
                "GB",
                at_most=1,
            )


def _compile(source: Path, folder: Path) -> None:
    environment = releases.environment(source, folder / "home")
    command = [sys.executable, "-m", "app.planner"]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


def _advise(source: Path, folder: Path, site: str) -> Timed:
    """Return the advice's times on a database that is installed and empty."""
    line = f"{cases.SITES[site].advise} --prices {cases.PRICES} --report report.html"
    with new_database() as url:
        timed(source, url, folder, ["tariff", "list"])
        return timed(source, url, folder, line.split())


def _against(name: str, new: list[float], old: list[float], unit: str, at_most: float) -> Figure:
    detail = f"{median(new):.3g} {unit}, for {median(old):.3g} {unit} in {releases.LAST}"
    return Figure(name, median(new) / median(old), at_most=at_most, detail=detail)
