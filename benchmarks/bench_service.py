"""From a save to its finished run, and 100 sites through the queue with one and two workers."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from app.db import Connection, connect, scalar
from app.model import runs, scenarios
from benchmarks.common import Figure, add_site, new_database, plant, seconds

SITES = 100

_COPY_SITES = """
    select params.create_site('site ' || n) from generate_series(2, {sites}) as n;
    insert into input.konsumpcja (site, ts_utc, step_minutes, p_load_mw)
    select 'site ' || n, ts_utc, step_minutes, p_load_mw * (1 + n / 100.0)
    from generate_series(2, {sites}) as n, input.konsumpcja;
    insert into input.produkcja (site, series, ts_utc, step_minutes, p_mw_per_mw)
    select 'site ' || n, series, ts_utc, step_minutes, p_mw_per_mw
    from generate_series(2, {sites}) as n, input.produkcja;
    select params.save('site ' || n, 'default', to_jsonb(params.of_scenario('site 1', 'default')))
    from generate_series(2, {sites}) as n;
    delete from output.recalc_queue
"""


def measure() -> Iterator[Figure]:
    with new_database() as url, connect(url, autocommit=True) as connection:
        scenario, sizes = add_site(connection, "site 1", plant()), count(3)

        def save_and_wait() -> None:
            scenarios.save(connection, scenario, {"emax": next(sizes)})
            _wait_for_queue(connection, every_s=0.01)

        direct = seconds(lambda: runs.run_scenario(connection, scenario))
        with _workers(connection, url, 1):
            queued = seconds(save_and_wait)
        yield Figure("Save to finished run, hourly year", queued, "s", at_most=1.5)
        yield Figure(
            "Save to finished run / the run alone",
            queued / direct,
            at_most=1.5,
            detail=f"{queued:.2f} s against {direct:.2f} s",
        )

        connection.execute(_COPY_SITES.format(sites=SITES).encode())
        one, two = (_all_sites(connection, url, workers) for workers in (1, 2))
        yield Figure(f"{SITES} sites, one worker", one, "s")
        yield Figure(f"{SITES} sites, two workers", two, "s")
        yield Figure("Speed of two workers / one", one / two, detail="needs two idle cores")


def _all_sites(connection: Connection, url: str, workers: int) -> float:
    connection.execute("delete from output.run")
    connection.execute("vacuum analyze")
    with _workers(connection, url, workers):
        started = time.perf_counter()
        connection.execute("select util.outdate(site, scenario, 'benchmark') from params.scenario")
        _wait_for_queue(connection, every_s=0.1)
        elapsed = time.perf_counter() - started
    assert scalar(connection, "select count(*) from output.run") == SITES
    return elapsed


def _wait_for_queue(connection: Connection, every_s: float) -> None:
    unfinished = "select * from output.recalc_queue where status <> 'done' limit 1"
    while job := connection.execute(unfinished).fetchone():
        assert job["status"] != "failed", job["message"]
        time.sleep(every_s)


@contextmanager
def _workers(connection: Connection, url: str, number: int) -> Iterator[None]:
    command = [sys.executable, "-m", "app", "worker"]
    environment = os.environ | {"ENERGIA_DATABASE_URL": url}
    processes = [
        subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) for _ in range(number)
    ]
    try:
        while scalar(connection, "select count(*) from output.worker") < number:
            assert all(process.poll() is None for process in processes)
            time.sleep(0.1)
        yield
    finally:
        for process in processes:
            process.terminate()
            process.wait()
