"""Real processes on one embedded database, in a folder with spaces and Polish letters."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psycopg
import pytest
import requests

from app.db import embedded, sources

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

RUN = ["run", "--site", "plant", "--json"]


class Installation:
    def __init__(self, folder):
        self.folder, self.home = folder, folder / "dane użytkownika" / "Zażółć gęślą"
        for name, header, value in (
            ("a", "Zużycie", 1),
            ("b", "Zużycie", 2),
            ("p", "PLN/MWh", 300),
        ):
            rows = (f"08.01.2024 {hour:02}:00;{value},{hour % 2}" for hour in range(24))
            (folder / f"{name}.csv").write_text("\n".join([f"Timestamp;{header}", *rows]), "utf-8")

    def start(self, *arguments):
        environment = os.environ | {"ENERGIA_HOME": str(self.home), "PYTHONPATH": str(sources.ROOT)}
        return subprocess.Popen(
            [sys.executable, "-m", "app", *arguments],
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def finish(self, process):
        out, err = process.communicate(timeout=180)
        assert process.returncode == 0, err
        return json.loads(out)

    def call(self, *arguments):
        return self.finish(self.start(*arguments))

    @contextmanager
    def connection(self):
        try:
            with psycopg.connect(embedded.start(self.home)) as connection:
                yield connection
        finally:
            embedded.leave(self.home)

    def kill_at(self, lock, *arguments):
        """Hold a lock that the command needs part-way, and kill it when it gets there."""
        with self.connection() as connection:
            connection.execute(lock)
            process = self.start(*arguments)
            deadline = time.monotonic() + 120
            while not connection.execute("select 1 from pg_locks where not granted").fetchone():
                assert process.poll() is None, process.communicate()
                assert time.monotonic() < deadline
                time.sleep(0.05)
            process.kill()
            process.communicate()
            connection.rollback()

    @property
    def lock_file(self):
        return self.home / "postgres" / "postmaster.pid"


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """Made by two first commands at once."""
    place = Installation(tmp_path_factory.mktemp("faults").resolve())
    first = place.start(*RUN, "--load", "a.csv", "--prices", "p.csv")
    second = place.start("params", "show", "--json")
    assert place.finish(second)["emax"] == 2
    place.totals = place.finish(first)["totals"]
    return place


def assert_whole(place):
    assert place.call(*RUN)["totals"] == place.totals
    assert not place.lock_file.exists(), "the last command stops the server"


def test_killed_during_an_import(place):
    # The second kind of file is stored after the load has been replaced.
    lock = "lock input.ceny_godzinowe in access exclusive mode"
    place.kill_at(lock, *RUN, "--load", "b.csv", "--prices", "p.csv")
    assert_whole(place)


def test_killed_while_publishing_a_run(place):
    place.kill_at("lock output.run_step in share mode", *RUN, "--set", "zmiany_konsumpcji=50")
    empty = (
        "select run_id from output.run where has_steps except select run_id from output.run_step"
    )
    assert place.call("sql", empty, "--json") == {"rows": []}
    assert_whole(place)


def test_killed_while_applying_a_sizing(place):
    count = "select count(*) from output.analysis union all select count(*) from params.history"
    before = place.call("sql", count, "--json")
    # By then the sizing is stored and its choice saved; only the run of it is left.
    size = ["size", "--site", "plant", "--power-steps", "2", "--no-refine", "--set", "eta_ch=0.9"]
    place.kill_at("lock output.run_step in share mode", *size, "--apply")
    assert place.call("sql", count, "--json") == before
    assert_whole(place)


def test_killed_during_an_upgrade(place):
    with place.connection() as connection:
        connection.execute("update util.installation set engine_version = '0.0.1+old'")
    # By then the old definitions are dropped and the new ones made.
    place.kill_at("lock util.installation in share mode", *RUN)
    assert_whole(place)


def test_killed_during_the_first_migration(place):
    with place.connection() as connection:
        connection.autocommit = True
        connection.execute("create database fresh")
        url = embedded.start(place.home).removesuffix("postgres") + "fresh"
        with psycopg.connect(url) as rival, pytest.MonkeyPatch.context() as patch:
            patch.setenv("ENERGIA_DATABASE_URL", url)
            rival.execute("create schema output")  # uncommitted, so the migration waits for it
            process = place.start("params", "show", "--json")
            while not connection.execute("select 1 from pg_locks where not granted").fetchone():
                assert process.poll() is None, process.communicate()
                time.sleep(0.05)
            process.kill()
            process.communicate()
            rival.rollback()
            assert place.call("params", "show", "--json")["emax"] == 2


def test_a_killed_server_and_its_stale_lock(place):
    embedded.start(place.home)
    lines = place.lock_file.read_text().splitlines()
    os.kill(int(lines[0]), signal.SIGKILL)
    time.sleep(0.5)
    embedded.leave(place.home)
    assert place.lock_file.exists()
    assert_whole(place)


@pytest.mark.parametrize("content", ["", f"{os.getpid()}\n"], ids=["empty", "another process"])
def test_a_lock_that_is_not_the_servers(place, content):
    place.lock_file.write_text(content)
    (place.home / "processes" / "99999999.lock").touch()
    assert_whole(place)


def test_two_commands_beside_the_service(place):
    service = place.start("serve", "--port", "0")
    try:
        address = next(m[0] for line in service.stdout if (m := re.search(r"http://[\d.:]+", line)))
        commands = [place.start(*RUN, "--scenario", f"s{n}", f"--set=emax={n}") for n in (1, 3)]
        assert [place.finish(command)["parameters"]["emax"] for command in commands] == [1, 3]
        assert requests.get(f"{address}/_health/status.json", timeout=30).json() == {"status": "up"}
    finally:
        service.terminate()
        service.communicate(timeout=60)
    assert_whole(place)
