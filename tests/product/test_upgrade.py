"""What a released energia stored opens whole in this one. The release is taken from git."""

import hashlib
import io
import json
import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

import pytest

from app.db import backup, connect, embedded, scalar
from app.db.sources import ROOT
from app.model import runs
from app.model.scenarios import Scenario
from app.report import render_html, render_workbook
from app.studies import compare, stored
from tests.product import small_site

RELEASE = "6c40f62"
WORKS, PLANNED = Scenario("works"), Scenario("works", "planned")
CHECKSUMS = Path(__file__).with_name("released_migrations.sha256")

# Run by the release itself. It prints every row that the user's work added to a new database.
USE_THE_RELEASE = """
import contextlib, json, sys
from app import cli, db
from app.backup import contents

def rows():
    with db.connect() as connection:
        return {
            str(table): db.scalar(connection, f"select jsonb_agg(t) from {table} t") or []
            for table in contents.tables(connection) if table.name != "calendar_day"
        }

shipped = rows()
with contextlib.redirect_stdout(sys.stderr):
    for command in [*json.loads(sys.argv[1]), "backup released.backup"]:
        try:
            cli.main(command.split())
        except SystemExit as stop:
            assert not stop.code, command
with db.connect() as connection:
    connection.execute('''
        create view public.mine as
        select scenario, run.run_id, (select sum(amount_pln) from output.latest_bill as b
            where b.run_id = run.run_id) as bill_pln
        from output.latest_run as run
    ''')
    # A user's view may stand on any of ours.
    for view in connection.execute(
        "select schemaname s, viewname v from pg_views where schemaname ~ '^(input|params|output)$'"
    ).fetchall():
        connection.execute("create view public.on_{v} as select * from {s}.{v}".format(**view))
    mine = connection.execute("select to_jsonb(m) as row from public.mine m").fetchall()
added = {name: [r for r in table if r not in shipped[name]] for name, table in rows().items()}
print(json.dumps({"added": added, "mine": [row["row"] for row in mine]}))
"""


@dataclass
class Released:
    folder: Path
    added: dict
    mine: list


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released").resolve()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "source", filter="data")
    small_site.write_files(folder)
    environment = {name: value for name, value in os.environ.items() if "ENERGIA" not in name}
    environment |= {"PYTHONPATH": str(folder / "source"), "ENERGIA_HOME": str(folder / "home")}
    finished = subprocess.run(
        [sys.executable, "-c", USE_THE_RELEASE, json.dumps(small_site.STUDY)],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert finished.returncode == 0, finished.stderr[-2000:]
    return Released(folder, **json.loads(finished.stdout))


def assert_opens_whole(connection, released):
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

    old = runs.summary(connection, runs.latest_run_id(connection, WORKS))
    codes = [finding["code"] for finding in old["findings"]]
    assert set(codes[:-1]) == {"uncoded"} and codes[-1] == "engine_changed"
    status = "select status from output.scenario_status where site = %s and scenario = %s"
    assert scalar(connection, status, WORKS.key) == "queued"
    sizing = stored.latest(connection, WORKS, "sizing")
    assert sizing["candidates"] and "another version" in sizing["outdated"]
    assert stored.latest(connection, WORKS, "sensitivity")["tornado"]
    assert compare.stored(connection, WORKS)["strategies"]
    assert old["economics"]["verdict"] in render_html(connection, WORKS).decode()
    assert render_workbook(connection, WORKS)

    new = runs.summary(connection, runs.run_scenario(connection, WORKS))
    assert new["totals"] | old["totals"] == new["totals"]
    assert new["rates"]["network_variable_pln_mwh"] == [90, 40]
    for case, lines in old["bill"].items():
        assert {line: new["bill"][case][line] for line in lines} == lines
    assert runs.run_scenario(connection, PLANNED)


def test_a_released_data_folder_opens_whole(released):
    home = released.folder / "home"
    try:
        with connect(embedded.start(home)) as connection:
            assert released.mine == [
                row["r"] for row in connection.execute("select to_jsonb(m) as r from public.mine m")
            ]
            assert scalar(connection, "select count(*) from public.on_latest_step") == 2 * 72
            assert_opens_whole(connection, released)
    finally:
        embedded.leave(home)


def test_a_released_backup_opens_whole(released, database_url):
    backup.restore(database_url, released.folder / "released.backup")
    with connect(database_url) as connection:
        assert_opens_whole(connection, released)


def test_no_released_migration_is_edited():
    for line in CHECKSUMS.read_text(encoding="utf-8").splitlines():
        checksum, name = line.split()
        text = (ROOT / name).read_text(encoding="utf-8")  # whatever the checkout's line ends
        assert hashlib.sha256(text.encode()).hexdigest() == checksum, name
