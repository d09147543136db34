"""A portfolio on one worker and on two, and how far one database would carry it.

The 20 sites are short, to keep the benchmark within 150 s. A short site is mostly fixed costs, so
the extrapolation rests on one whole hourly year, which is measured besides.
"""

import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from app.db import connect, scalar
from app.model.demo.synthetic import sample_files
from app.studies.portfolio.orders import Common
from app.studies.portfolio.running import run_portfolio
from benchmarks.common import Figure, new_database
from etl.options import Kind

SERVER_CORES = 32
MANY = 10_000


@dataclass(frozen=True)
class Spent:
    wall_s: float
    database_s: float
    python_s: float
    stored_mb: float


def measure(sites: int = 20, days: int = 2, long_days: int = 365) -> Iterator[Figure]:
    with new_database() as url, tempfile.TemporaryDirectory() as folder:
        _advise(url, Path(folder), "warm", 1, 1, 1)  # compiles the planner if need be
        one, two = (_advise(url, Path(folder), f"on {n}", sites, days, n) for n in (1, 2))
        year = _advise(url, Path(folder), "year", 1, long_days, 1)

    for workers, spent in (("one worker", one), ("two workers", two)):
        name = f"Portfolio of {sites} sites of {days} hourly days, {workers}"
        yield Figure(name, spent.wall_s, "s", detail=_split(spent))
    yield Figure("Portfolio: two workers against one", one.wall_s / two.wall_s)

    total_s = year.database_s + year.python_s
    name = f"Portfolio: processor time of a site of {long_days} hourly days"
    yield Figure(name, total_s, "s", detail=f"{_split(year)}; with the worker's start")
    yield Figure("Portfolio: PostgreSQL's share of it", 100 * year.database_s / total_s, "%")
    yield Figure(
        f"Portfolio: workers that a database of {SERVER_CORES} cores can feed",
        SERVER_CORES * total_s / year.database_s,
        "workers",
        detail="extrapolated: cores / share",
    )
    yield Figure(
        f"Portfolio: {MANY:,} such sites on that database",
        MANY * year.database_s / SERVER_CORES / 3600,
        "h",
        detail=f"extrapolated; {MANY * total_s / 3600:.0f} hours of one core in all, and "
        f"{MANY * year.stored_mb / 1000:.0f} GB stored",
    )


def _split(spent: Spent) -> str:
    return f"PostgreSQL {spent.database_s:.1f} s, Python {spent.python_s:.1f} s"


def _advise(url: str, folder: Path, name: str, sites: int, days: int, workers: int) -> Spent:
    path = _write_list(folder, name, sites, days)
    with connect(url, autocommit=True) as connection:
        server = psutil.Process(scalar(connection, "select pg_backend_pid()")).parent()

        def meters() -> list[float]:
            size_mb = scalar(connection, "select pg_database_size(current_database())") / 1e6
            return [time.perf_counter(), _server_s(server), _python_s(), size_mb]

        before = meters()
        result = run_portfolio(url, path, name, Common(), workers)
        after = meters()
    assert result["total"]["advised_sites"] == sites, result["sites"][-1]["problem"]
    return Spent(*(end - start for start, end in zip(before, after, strict=True)))


def _write_list(folder: Path, name: str, sites: int, days: int) -> Path:
    """Each site has other days of the synthetic plant's year, and all share one file of prices."""
    samples = sample_files()
    label, header, *hours = samples[Kind.LOAD][1].splitlines()
    (folder / "prices.csv").write_text(samples[Kind.PRICES][1], encoding="utf-8")
    rows = ["site;load;prices;tariff;contracted_kw"]
    for n in range(sites):
        own = hours[24 * 7 * n :][: 24 * days]
        (folder / f"{n}.csv").write_text("\n".join([label, header, *own]), encoding="utf-8")
        rows.append(f"{name} {n};{n}.csv;prices.csv;pge_b23;1600")
    (folder / "sites.csv").write_text("\n".join(rows), encoding="utf-8")
    return folder / "sites.csv"


def _server_s(server: psutil.Process) -> float:
    """Of the server's processes, both those that run and those that have ended."""
    while True:
        with suppress(psutil.NoSuchProcess):
            ended_s = sum(server.cpu_times()[:4])
            running_s = sum(sum(child.cpu_times()[:2]) for child in server.children())
            if sum(server.cpu_times()[:4]) == ended_s:  # or one has ended in between
                return ended_s + running_s


def _python_s() -> float:
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return sum(sum(resource.getrusage(each)[:2]) for each in whose)
