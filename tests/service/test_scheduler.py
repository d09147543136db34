"""Scheduled tasks. The price services are stood in for on loopback."""

import re
from datetime import UTC, datetime, timedelta
from functools import partial

from app.core.settings import ServiceSettings
from app.db import scalar
from app.service import health
from app.service.scheduler import build_scheduler, run_if_due
from app.service.tasks.prices import fetch_prices
from app.service.tasks.prune import prune
from app.service.tasks.watched_folder import WatchedFolder
from etl.feeds import days
from tests.feeds import replies
from tests.feeds.conftest import service  # noqa: F401
from tests.service.helpers import add_site, drain, load_csv, save, status
from tests.support import put_series, utc

NOW = datetime(2026, 1, 1, tzinfo=UTC)
HOUR = timedelta(hours=1)


def test_a_task_is_done_by_one_process_and_only_when_due(database_url):
    turns = []

    def task(_, now):
        turns.append(now)
        assert not run_if_due(database_url, "task", task, now)  # another process, meanwhile
        return now + 2 * HOUR

    times = [NOW, NOW, NOW + HOUR, NOW + 100 * HOUR]
    assert [run_if_due(database_url, "task", task, t) for t in times] == [True, False, False, True]
    assert turns == [times[0], times[3]]


def test_no_prices_are_fetched_unless_a_source_is_named(monkeypatch):
    monkeypatch.delenv("ENERGIA_PRICE_SOURCES", raising=False)

    def tasks(**settings):
        jobs = build_scheduler("", ServiceSettings(**settings)).get_jobs()
        return [job.args[2] for job in jobs if job.args[0] is run_if_due]

    assert tasks() == ["prune"]
    assert tasks(price_sources="PSE, instrat") == ["prune", "prices_pse", "prices_instrat"]


def test_prices_are_retried_until_published_and_caught_up(live, database_url, service):  # noqa: F811
    def turn(wall_clock):
        service.requests.clear()
        assert run_if_due(database_url, "prices_pse", partial(fetch_prices, "pse"), utc(wall_clock))
        asked = [query["$filter"] for path, query in service.requests if "rce" in path]
        return [tuple(re.findall(r"'2025-(.*?)'", text)) for text in asked]

    service.answer = replies.pse
    assert turn("2025-11-12 08:00") == [("11-10", "11-12")]
    assert turn("2025-11-12 13:00") == []
    service.answer = lambda *_: {"value": []}
    assert turn("2025-11-12 13:45") == [("11-13", "11-13")]
    service.answer = lambda *_: (404, {}, "")
    turn("2025-11-12 14:00")
    checks = {c.name: c for c in health.check(database_url, in_full=True, price_sources=["pse"])}
    assert checks["scheduler"].message == "Failed: prices_pse."
    assert not checks["prices_rce"].ok and "2025-11-13 00:00" in checks["prices_rce"].message
    service.answer = replies.pse
    assert turn("2025-11-12 14:15") == [("11-13", "11-13")]
    assert turn("2025-11-12 14:30") == []
    assert turn("2025-11-25 09:00") == [("11-14", "11-25")]

    put_series(live, "load", [1] * 24, start="2025-11-03 00:00")
    save(live, price_series="rce")
    drain(live)
    assert status(live)["status"] == "failed"
    assert turn("2025-11-25 09:15") == [("11-03", "11-09")]
    drain(live)
    assert status(live)["status"] == "current"


def test_prices_for_now_are_fresh(live, database_url):
    put_series(live, "rce", [1] * 48, start=f"{days.today()} 00:00")
    checks = {c.name: c.ok for c in health.check(database_url, in_full=True, price_sources=["pse"])}
    assert (checks["prices_rce"], checks["prices_fixing_ii"]) == (True, False)


def test_pruning_keeps_a_scenarios_last_job(db):
    add_site(db)
    for changes in ({"emax": 1}, {"emax": 3}, {"price_series": "absent"}):
        save(db, **changes)
        drain(db)
    prune(db, datetime.now(UTC))
    assert scalar(db, "select count(*) from output.recalc_queue") == 3
    prune(db, datetime.now(UTC) + timedelta(days=40))
    assert scalar(db, "select count(*) from output.recalc_queue") == 1
    assert status(db)["status"] == "failed"


def test_the_watched_folder_imports_each_finished_file_once(live, database_url, tmp_path):
    def scan(times=1):
        for folder in folders * times:
            folder.scan(database_url)
        return scalar(live, "select count(*) from output.recalc_queue where kind = 'upload'")

    folders = [WatchedFolder(tmp_path), WatchedFolder(tmp_path)]  # as in two processes
    (tmp_path / "Łódź").mkdir()
    file = tmp_path / "Łódź" / "profil_kons.csv"
    file.write_bytes(load_csv()[:100])
    assert scan() == 0
    file.write_bytes(load_csv())
    assert (scan(), scan(), scan()) == (0, 1, 1)
    file.write_bytes(load_csv())
    (tmp_path / "profil_prod.csv").touch()
    assert scan(2) == 1
    file.write_bytes(load_csv(2))
    (tmp_path / "profil_kons.csv").write_bytes(load_csv(5))
    assert scan(2) == 3
    drain(live)
    least = "select json_object_agg(site, p_load_mw) from input.konsumpcja where ts_utc = %s"
    assert scalar(live, least, [utc("2024-01-08 00:00")]) == {"Łódź": 2, "default": 5}
