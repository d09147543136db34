"""The queue between transactions, with workers in this process."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.core.settings import ServiceSettings
from app.db import connect, scalar
from app.model import runs
from app.model.intake.files import import_uploads
from app.model.scenarios import Scenario
from app.service import heartbeat, jobs, startup, worker
from app.service.worker import Worker, work_once
from etl.options import Kind
from tests.service.helpers import (
    add_site,
    drain,
    is_blocked,
    latest_emax,
    load_csv,
    queued,
    runs_held_half_way,
    save,
    status,
    until,
)

FIXING_I = {"as_series": "fixing_i"}


@pytest.fixture(autouse=True)
def _site(live):
    add_site(live)


def run_count(db):
    return scalar(db, "select count(*) from output.run")


def as_worker(url):
    with connect(url, autocommit=True) as connection:
        work_once(connection, url, "thread")


def as_command_line(url):
    with connect(url) as connection:
        runs.run_scenario(connection, Scenario())


def test_a_burst_of_saves_is_one_run(live):
    for emax in range(1, 11):
        save(live, emax=emax)
    assert len(queued(live)) == 1
    drain(live)
    assert (run_count(live), latest_emax(live)) == (1, 10)
    result = scalar(live, "select result from output.recalc_queue")
    assert result == runs.summary(live, result["run_id"])


@pytest.mark.parametrize("runner", [as_worker, as_command_line])
def test_a_change_during_a_run_is_not_lost_and_no_half_run_shows(live, database_url, runner):
    with ThreadPoolExecutor() as pool:
        with runs_held_half_way(database_url):
            running = pool.submit(runner, database_url)
            until(lambda: is_blocked(live))
            save(live, emax=9)
            assert run_count(live) == scalar(live, "select count(*) from output.latest_step") == 0
        running.result()
    assert (status(live)["status"], latest_emax(live)) == ("queued", 2)
    drain(live)
    assert (status(live)["status"], latest_emax(live)) == ("current", 9)


def test_a_change_made_before_a_run_but_committed_during_it_is_not_lost(live, database_url):
    with ThreadPoolExecutor() as pool, connect(database_url) as saver:
        save(saver, emax=9)
        assert not work_once(live, "", "test")  # its job waits for the commit
        with runs_held_half_way(database_url):
            running = pool.submit(as_command_line, database_url)
            until(lambda: is_blocked(live))
            saver.commit()
        running.result()
    assert (status(live)["status"], latest_emax(live)) == ("queued", 2)


@pytest.mark.parametrize("kind", [Kind.LOAD, Kind.PRICES])
def test_a_scenario_made_during_an_import_does_not_stay_on_the_old_data(live, database_url, kind):
    header, options = ("Zużycie [MW]", {}) if kind is Kind.LOAD else ("Cena [PLN/MWh]", FIXING_I)
    with connect(database_url) as importer:
        import_uploads(importer, Scenario(), kind, [("a.csv", load_csv(5, header))], options)
        live.execute("select params.copy_scenario('default', 'default', 'new')")
        drain(live)
        assert status(live, scenario="new")["status"] == "current"
    assert queued(live) == ["default/default", "default/new"]


def test_a_run_settles_what_an_earlier_command_queued(live, energia):
    assert energia("params", "set", "emax=5").status == 0
    assert energia("run").status == 0
    assert (status(live)["status"], queued(live)) == ("current", [])


def test_a_command_that_saves_and_runs_waits_for_a_worker_without_deadlock(live, database_url):
    def command():
        with connect(database_url) as connection:
            save(connection, emax=6)
            connection.execute("update input.konsumpcja set p_load_mw = 2")
            runs.run_scenario(connection, Scenario())

    with ThreadPoolExecutor() as pool:
        with runs_held_half_way(database_url):
            both = [pool.submit(as_worker, database_url)]
            until(lambda: is_blocked(live) == 1)
            both.append(pool.submit(command))
            until(lambda: is_blocked(live) == 2)
        [future.result() for future in both]
    assert (status(live)["status"], latest_emax(live), run_count(live)) == ("current", 6, 2)


def test_a_failure_keeps_its_message_and_the_last_good_run(live):
    drain(live)
    good = status(live)["run_id"]
    save(live, price_series="absent")
    drain(live)
    assert (status(live)["status"], status(live)["run_id"]) == ("failed", good)
    assert '"absent" has no prices' in status(live)["message"]
    live.execute("update input.ceny_godzinowe set series = 'absent'")
    drain(live)
    assert status(live)["status"] == "current"


def test_a_job_that_breaks_is_rolled_back_and_the_worker_goes_on(live, monkeypatch):
    def broken(connection, job):
        jobs.dispatch(connection, job)
        raise KeyError("slip")

    live.execute("select output.enqueue('nonsense', 'default', 'default')")
    monkeypatch.setattr(worker, "dispatch", broken)
    drain(live)
    slip, unknown = live.execute("select * from output.recalc_queue order by job_id")
    assert (slip["status"], unknown["status"], run_count(live)) == ("failed", "failed", 0)
    assert "KeyError" in slip["message"]
    assert 'no kind of job "nonsense"' in unknown["message"]


def test_a_job_that_keeps_killing_its_worker_fails_in_the_end(live, database_url):
    for _ in range(worker.MAX_ATTEMPTS):
        with connect(database_url, autocommit=True) as doomed:
            until(lambda: scalar(doomed, "select job_id from util.claim_job('doomed')"))
    until(lambda: work_once(live, "", "test"))
    assert "interrupted 3 times" in status(live)["message"]


def test_a_slow_job_keeps_its_worker_and_its_heartbeat(live, database_url, monkeypatch):
    monkeypatch.setattr(heartbeat, "INTERVAL_S", 0.05)
    stopping = threading.Event()
    slow = Worker(stopping, database_url)
    with runs_held_half_way(database_url):
        slow.start()
        until(lambda: is_blocked(live))
        live.execute("update output.recalc_queue set started_at = now() - interval '1 day'")
        seen_at = scalar(live, "select seen_at from output.worker")
        until(lambda: scalar(live, "select seen_at from output.worker") > seen_at)
        assert not work_once(live, "", "second")
        assert status(live)["status"] == "running"
        stopping.set()
    slow.join()
    assert status(live)["status"] == "current"
    assert scalar(live, "select count(*) from output.worker") == 0


def test_an_upgrade_queues_the_runs_of_the_old_version(live, database_url):
    drain(live)
    startup.prepare(database_url, ServiceSettings())
    assert queued(live) == []
    live.execute("update output.run set engine_version = '0.0.1+old'")
    startup.prepare(database_url, ServiceSettings())
    assert queued(live) == ["default/default"]
