"""Real processes: several workers, a killed one, and refusals to start."""

import socket

import pytest

from app.db import scalar
from tests.service.helpers import (
    add_site,
    is_blocked,
    latest_emax,
    runs_held_half_way,
    status,
    until,
)


def test_two_workers_share_the_queue_and_outlive_each_other(live, database_url, start):
    workers = [start("worker"), start("worker")]
    names = [worker.says(r"Worker (\S+) is ready")[1] for worker in workers]

    with live.transaction():
        add_site(live)
        live.execute(
            "select params.copy_scenario('default', 'default', n::text)"
            " from generate_series(2, 50) n"
        )
    current = "select count(*) from output.scenario_status where status = 'current'"
    until(lambda: scalar(live, current) == 50, seconds=180)
    assert scalar(live, "select count(*) from output.run") == 50
    jobs = live.execute("select worker, attempts from output.recalc_queue").fetchall()
    assert [job["attempts"] for job in jobs] == [1] * 50
    assert {job["worker"] for job in jobs} == set(names)

    live.execute("delete from params.scenario where scenario <> 'default'")
    running = "select worker from output.recalc_queue where status = 'running'"
    with runs_held_half_way(database_url):
        live.execute("insert into params.form_zmienne (emax) values (4)")
        until(lambda: is_blocked(live))
        victim = names.index(scalar(live, running))
        workers[victim].popen.kill()
        until(lambda: scalar(live, running) == names[1 - victim])
        assert latest_emax(live) == 2
    until(lambda: status(live)["status"] == "current")
    assert (latest_emax(live), scalar(live, "select count(*) from output.run")) == (4, 2)

    workers[1 - victim].popen.terminate()
    assert workers[1 - victim].popen.wait(30) == 0


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({"HOST": "0.0.0.0"}, "set ENERGIA_API_TOKEN"),
        ({"PORT": "many"}, "ENERGIA_PORT"),
        ({"WATCH_DIR": "absent"}, "ENERGIA_WATCH_DIR"),
        ({"PRICE_SOURCES": "psee"}, 'no source "psee"'),
        ({"DATABASE_URL": "secret nonsense"}, "is not an address"),
    ],
)
def test_serve_refuses_bad_settings(energia, monkeypatch, environment, message):
    for name, value in ({"PORT": "0"} | environment).items():
        monkeypatch.setenv(f"ENERGIA_{name}", value)
    outcome = energia("serve")
    assert (outcome.status, message in outcome.err, "secret" in outcome.err) == (2, True, False)


def test_serve_names_a_port_that_is_taken(energia):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = energia("serve", "--port", taken.getsockname()[1])
    assert (outcome.status, "Cannot listen" in outcome.err) == (1, True)
