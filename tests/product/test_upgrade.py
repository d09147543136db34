"""What a released energia stored opens whole in this one. The release is taken from git."""

import hashlib
import re
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from app.api import create_app
from app.core.settings import ServiceSettings
from app.db import backup, connect, embedded, scalar
from app.db.sources import ROOT
from app.model import runs
from app.model.scenarios import Scenario
from app.service.worker import work_once
from benchmarks.differences import differences
from tests.product import releases, small_site
from tests.product.released_work import use_release

WORKS, PLANNED = Scenario("works"), Scenario("works", "planned")
CHECKSUMS = Path(__file__).with_name("released_migrations.sha256")
OUT_OF_DATE = re.compile("outdated|engine_changed|another version")
OF_WORKS = "/api/sites/works/scenarios/default"
OF_ADVISED = "/api/sites/advised/scenarios/default"

LATER_COMMANDS = [
    "risk --site works --quick --json",
    "advise load.csv --site advised --prices prices.csv --tariff pge_b23 --contracted-kw 300"
    " --pv-profile pv.csv --pv-max-kwp 100 --set capex_per_kwh=500 --json",
    "portfolio sites.csv --workers 1 --json",
]
QUEUED_FORMS = {
    "run": {"site": "works", "scenario": "planned"},
    "sizing": {"site": "works", "max_power_kw": 100, "durations_h": "2", "max_capex_pln": 100000},
    "sensitivity": {"site": "works", "change_pct": 10},
    "compare": {"site": "works"},
    "risk": {"site": "works", "seed": 3, "quick": "true"},
    "advice": {
        "site": "advised",
        "pv_max_kwp": 50,
        "offer": {"power_kw": 50, "energy_kwh": 100, "price_pln": 60000},
    },
    "upload": {"site": "Mill", "kind": "load", "file_name": "load.csv"},
}
STORED_REPLIES = [
    f"{OF_WORKS}/runs/latest",
    f"{OF_WORKS}/sizing/latest",
    f"{OF_WORKS}/sensitivity/latest",
    f"{OF_WORKS}/compare",
    f"{OF_WORKS}/risk/latest",
    f"{OF_ADVISED}/advice/latest",
    "/api/sites/Mill/scenarios/default/advice/latest",
    "/api/portfolios/sites",
]


@pytest.fixture(scope="module", params=[releases.FIRST, releases.LAST])
def released(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released").resolve()
    if request.param == releases.FIRST:
        return use_release(request.param, folder, small_site.STUDY, {}, [])
    commands = [*small_site.STUDY, *LATER_COMMANDS]
    return use_release(request.param, folder, commands, QUEUED_FORMS, STORED_REPLIES)


def test_a_released_data_folder_opens_whole(released):
    home = released.folder / "home"
    try:
        url = embedded.start(home)
        with connect(url) as connection:
            assert released.mine == [
                row["r"] for row in connection.execute("select to_jsonb(m) as r from public.mine m")
            ]
            assert (
                scalar(connection, "select count(*) from public.on_latest_step") == released.steps
            )
        assert_opens_whole(url, released)
    finally:
        embedded.leave(home)


def test_a_released_backup_opens_whole(released, database_url):
    backup.restore(database_url, released.folder / "released.backup")
    assert_opens_whole(database_url, released)


def assert_opens_whole(url, released):
    client = TestClient(create_app(url, ServiceSettings()), base_url="http://localhost")
    with connect(url, autocommit=True) as connection:
        assert_keeps_every_row(connection, released)
        assert_shows_the_study(connection, client, released)
        if released.release == releases.LAST:
            assert_shows_the_advice(client, released)
            assert_does_the_queued_jobs(connection, url, released)
        assert runs.run_scenario(connection, PLANNED)


def assert_keeps_every_row(connection, released):
    for table in ("output.run", "output.schedule", "output.analysis", "output.comparison"):
        assert released.added[table], f"the release stored nothing in {table}"
    assert released.added["input.tariff"]
    for table, rows in released.added.items():
        if rows and table != "output.recalc_queue":
            now = [
                row["r"] for row in connection.execute(f"select to_jsonb(t) as r from {table} t")
            ]
            kept = [{column: row[column] for column in rows[0]} for row in now]
            assert [row for row in rows if row not in kept] == [], table


def assert_shows_the_study(connection, client, released):
    old = runs.summary(connection, runs.latest_run_id(connection, WORKS))
    *found, last = (finding["code"] for finding in old["findings"])
    assert last == "engine_changed"
    assert (set(found) == {"uncoded"}) == (released.release == releases.FIRST)
    status = "select status from output.scenario_status where site = %s and scenario = %s"
    assert scalar(connection, status, WORKS.key) == "queued"
    sizing = read(client, f"{OF_WORKS}/sizing/latest").json()
    assert sizing["candidates"] and "another version" in sizing["outdated"]
    assert read(client, f"{OF_WORKS}/sensitivity/latest").json()["tornado"]
    assert read(client, f"{OF_WORKS}/compare").json()["strategies"]
    assert old["economics"]["verdict"] in read(client, f"{OF_WORKS}/report.html").text
    assert read(client, f"{OF_WORKS}/report.xlsx").content

    with connection.transaction(force_rollback=True):
        new = runs.summary(connection, runs.run_scenario(connection, WORKS))
    assert new["totals"] | old["totals"] == new["totals"]
    assert new["rates"]["network_variable_pln_mwh"] == [90, 40]
    for case, lines in old["bill"].items():
        assert {line: new["bill"][case][line] for line in lines} == lines


def assert_shows_the_advice(client, released):
    """Every stored reply is as the release gave it, but for saying that it is out of date."""
    for path, reply in released.replies.items():
        moved = differences(reply, read(client, path).json())
        assert [line for line in moved if not OUT_OF_DATE.search(line)] == [], path
    advice = released.replies[f"{OF_ADVISED}/advice/latest"]
    assert advice["recommended"]["measure"] == "battery" and advice["risk"]
    advised = f"/api/sites/advised/scenarios/{advice['recommended']['scenario']}"
    assert read(client, f"{advised}/risk/latest").json()["stresses"]
    assert advice["answer_parts"]["decision"][0] in read(client, f"{advised}/report.html").text
    assert read(client, f"{advised}/report.xlsx").content
    assert read(client, "/api/portfolios/sites/ranking.xlsx").content


def assert_does_the_queued_jobs(connection, url, released):
    queued = [job for job in released.added["output.recalc_queue"] if job["status"] == "queued"]
    assert len({job["kind"] for job in queued}) == len(QUEUED_FORMS)
    while work_once(connection, url, "upgraded"):
        pass
    jobs = connection.execute("select job_id, status, message from output.recalc_queue").fetchall()
    assert [job for job in jobs if job["status"] != "done"] == []
    assert {job["job_id"] for job in queued} <= {job["job_id"] for job in jobs}


def read(client, path):
    reply = client.get(path)
    assert reply.is_success, f"{path}: {reply.text}"
    return reply


def test_no_released_migration_is_edited():
    for line in CHECKSUMS.read_text(encoding="utf-8").splitlines():
        checksum, name = line.split()
        text = (ROOT / name).read_text(encoding="utf-8")  # whatever the checkout's line ends
        assert hashlib.sha256(text.encode()).hexdigest() == checksum, name
