"""What every benchmark uses. A module `bench_*.py` has `measure() -> Iterator[Figure]`."""

import os
import secrets
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from app.db import Connection, embedded
from app.model.demo.synthetic import sample_files
from app.model.intake import Intake, take_in_and_run
from app.model.scenarios import Scenario
from etl.options import Kind
from etl.reader import read_bytes, read_file
from etl.series import Reading


@dataclass(frozen=True)
class Figure:
    """A measured value and its target. With neither bound it is for information."""

    name: str
    value: float
    unit: str = "×"
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time of some runs, after one to warm up."""
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


@contextmanager
def new_database() -> Iterator[str]:
    """The address of an empty database on an embedded server in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder).resolve()
        server, name = embedded.start(home), f"bench_{secrets.token_hex(4)}"
        try:
            with psycopg.connect(server, autocommit=True) as connection:
                connection.execute(f"create database {name}")
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            embedded.leave(home)


@cache
def synthetic(years: int = 1, step_minutes: int = 60) -> dict[Kind, list[Reading]]:
    files = sample_files(2024, years, step_minutes)
    return {kind: [read_bytes(kind, name, text.encode())] for kind, (name, text) in files.items()}


@cache
def plant(step_minutes: int = 60) -> dict[Kind, list[Reading]]:
    """The real plant of 2024 where ENERGIA_REAL_DATA is set, else a synthetic year."""
    if not (folder := os.environ.get("ENERGIA_REAL_DATA")):
        return synthetic(1, step_minutes)
    names = {
        Kind.LOAD: "profil_kons.csv" if step_minutes == 60 else "profil_kons_15min.csv",
        Kind.GENERATION: "profil_prod.csv",
        Kind.PRICES: "ceny_rdn.csv",
    }
    return {kind: [read_file(kind, Path(folder, "plant-2024", n))] for kind, n in names.items()}


def add_site(
    connection: Connection, site: str, readings: dict[Kind, list[Reading]], **parameters: object
) -> Scenario:
    """Import a site and run it once. The connection should be in autocommit."""
    take_in_and_run(connection, Intake(Scenario(site), readings, parameters))
    connection.execute("vacuum analyze input.konsumpcja, input.produkcja, input.ceny_godzinowe")
    return Scenario(site)
