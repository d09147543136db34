"""Small sites, waiting, and energia as a real process."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from app.db import connect, scalar
from app.model import scenarios
from app.service.worker import work_once
from tests.support import put_series

ROOT = Path(__file__).resolve().parents[2]
HOURS = 24


def load_csv(mw=1.0, header="Zużycie [MW]"):
    rows = (f"2024-01-08 {hour:02}:00;{mw + hour / 100:.2f}" for hour in range(HOURS))
    return "\n".join([f"Timestamp;{header}", *rows]).encode()


def add_site(db, site="default"):
    db.execute("select params.ensure_scenario(%s, 'default')", [site])
    if not scalar(db, "select count(*) from input.ceny_godzinowe"):
        put_series(db, "fixing_i", [100 + 20 * hour for hour in range(HOURS)])
    put_series(db, "load", [1] * HOURS, site=site)


def save(db, site="default", scenario="default", **changes):
    scenarios.save(db, scenarios.Scenario(site, scenario), changes)


def status(db, site="default", scenario="default"):
    query = "select * from output.scenario_status where site = %s and scenario = %s"
    return db.execute(query, [site, scenario]).fetchone()


def queued(db):
    query = (
        "select site || '/' || scenario as name from output.recalc_queue where status = 'queued'"
    )
    return sorted(row["name"] for row in db.execute(query))


def latest_emax(db):
    return scalar(db, "select parameters -> 'emax' from output.latest_run")


def drain(db):
    while work_once(db, "", "test"):
        pass


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return value


def is_blocked(db):
    return scalar(
        db,
        "select count(*) from pg_stat_activity"
        " where datname = current_database() and wait_event_type = 'Lock'",
    )


@contextmanager
def runs_held_half_way(url):
    """Within the block a run stops once it has read its inputs and written its first row."""
    with connect(url) as holder:
        holder.execute("lock output.run_step in share mode")
        yield


class Process:
    def __init__(self, log, arguments, environment):
        self.log = log
        inherited = {k: v for k, v in os.environ.items() if k != "ENERGIA_PRICE_SOURCES"}
        with log.open("wb") as stream:
            self.popen = subprocess.Popen(
                [sys.executable, "-m", "app", *arguments],
                cwd=ROOT,
                env=inherited | environment,
                stdout=stream,
            )

    def says(self, pattern):
        def found():
            assert self.popen.poll() is None, self.log.read_text()
            return re.search(pattern, self.log.read_text())

        return until(found)

    def client(self, **options):
        url = self.says(r"Serving on (\S+)")[1]
        return httpx.Client(base_url=url, trust_env=False, timeout=60, **options)
