"""Workers that die, here and on a cluster, and workers that are set up wrongly."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime

import psutil
import pytest

from app.db import connect, scalar
from app.db.sources import ROOT
from app.studies.portfolio.executors import Processes
from app.studies.portfolio.work import Batch, advise_site
from tests.portfolio.test_command import LARGE, PRICED, SMALL, write
from tests.portfolio.test_listing import orders

DIE_ONCE = "import os\nif not os.path.exists('died'): os.mkdir('died'); os._exit(1)"


def test_a_process_that_dies_costs_no_other_task(folder):
    with Processes(2, {}) as executor:
        once, always = executor.submit(exec, DIE_ONCE, {}), executor.submit(os._exit, 1)
        others = [executor.submit(pow, n, 2) for n in range(4)]
    assert once.result() is None and (folder / "died").is_dir()
    assert isinstance(always.exception(), BrokenProcessPool)
    assert [future.result() for future in others] == [0, 1, 4, 9]


def test_an_abort_does_not_wait_for_the_work():
    with Processes(1, {}) as executor:
        pid = executor.submit(os.getpid).result()
        endless = executor.submit(time.sleep, 3600)
        executor.abort()
    assert endless.done() and not psutil.pid_exists(pid)


def test_a_worker_that_is_set_up_wrongly_says_so(folder, new_database, monkeypatch):
    [order] = orders("site;load\nA;small.csv")
    batch = Batch("sites", datetime.now(UTC), may_replace=False)
    monkeypatch.setenv("ENERGIA_HOME", str(folder / "home"))
    assert "same version" in advise_site(batch, replace(order, engine="0.0.1"))
    assert "has no database" in advise_site(batch, order) and not (folder / "home").exists()
    for is_empty in (True, False):
        with new_database(empty=is_empty) as url:
            monkeypatch.setenv("ENERGIA_DATABASE_URL", url)
            assert "another database" in advise_site(batch, order)


def test_a_cluster_finishes_without_a_worker_that_is_killed(
    energia, folder, database_url, monkeypatch
):
    pytest.importorskip("distributed")
    (folder / "elsewhere").mkdir()  # The workers do not see the files by their names.

    def start(name, *arguments):
        process = subprocess.Popen(
            [sys.executable, ROOT / "tests/portfolio/cluster.py", *arguments],
            env=os.environ | {"PYTHONPATH": str(ROOT), "PGAPPNAME": name},
            cwd=folder / "elsewhere",
            stdout=subprocess.PIPE,
            text=True,
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    def kill_in_the_middle_of_a_site():
        is_advising = """
            select true from pg_stat_activity join pg_locks using (pid)
            where application_name = 'doomed' and locktype = 'advisory'
                and backend_xid is not null
        """
        with connect(database_url, autocommit=True) as db:
            while not scalar(db, is_advising):
                assert not scalar(db, "select advised_sites = sites from output.portfolio_total")
                assert scheduler.poll() is None
                time.sleep(0.05)
        doomed.kill()

    write(folder, SMALL, LARGE)
    with ThreadPoolExecutor(1) as thread, ExitStack() as stack:
        scheduler = start("scheduler")
        address = scheduler.stdout.readline().strip()
        doomed, survivor = start("doomed", address), start("survivor", address)
        for worker in (doomed, survivor):
            assert worker.stdout.readline().startswith("tcp://127.0.0.1:")
        for process in (scheduler, doomed, survivor):
            sockets = psutil.Process(process.pid).net_connections()
            assert [s.laddr.ip for s in sockets if s.status == "LISTEN"] == ["127.0.0.1"]
        monkeypatch.setenv("ENERGIA_DASK_ADDRESS", address)
        killing = thread.submit(kill_in_the_middle_of_a_site)
        result = energia(*PRICED, "--json").json
        killing.result()
    assert [(site["rank"], site["site"]) for site in result["sites"]] == [(1, "=Huta"), (2, "Młyn")]
    with connect() as db:
        assert scalar(db, "select count(*) from output.analysis where kind = 'advice'") == 2
