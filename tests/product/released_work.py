"""A user's work, done by a released energia on a data folder of its own."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.product import releases, small_site

SITES = """\
site;load;prices;tariff;contracted_kw
Mill;load.csv;prices.csv;pge_b23;300
Lost;load.csv;prices.csv;no_such_tariff;300
"""

# Run by the release itself, so it uses the release's names.
_SCRIPT = """
import base64, contextlib, json, sys
from fastapi.testclient import TestClient
from app import api, cli, db
from app.backup import contents

commands, forms, paths = json.loads(sys.argv[1])

def rows():
    with db.connect() as connection:
        return {
            str(table): db.scalar(connection, f"select jsonb_agg(t) from {table} t") or []
            for table in contents.tables(connection) if table.name != "calendar_day"
        }

def energia(command):
    try:
        with contextlib.redirect_stdout(sys.stderr):
            cli.main(command.split())
    except SystemExit as stop:  # One site of the portfolio is meant to fail.
        assert (stop.code or 0) == command.startswith("portfolio"), command

shipped = rows()
for command in commands:
    energia(command)
with db.connect() as connection:
    for name, form in forms.items():
        if "file_name" in form:
            form["content"] = base64.b64encode(open(form["file_name"], "rb").read()).decode()
        payload = base64.b64encode(json.dumps({"scenario": "default"} | form).encode()).decode()
        connection.execute(f"select params.submit_{name}(%s)", [payload])
replies = {}
for path in paths:
    client = TestClient(api.create_app(db.database_url()), base_url="http://localhost")
    replies[path] = client.get(path).raise_for_status().json()
energia("backup released.backup")
with db.connect() as connection:
    connection.execute('''
        create view public.mine as
        select site, scenario, run.run_id, (select sum(amount_pln) from output.latest_bill as b
            where b.run_id = run.run_id) as bill_pln
        from output.latest_run as run order by run.run_id
    ''')
    # A user's view may stand on any of ours.
    for view in connection.execute(
        "select schemaname s, viewname v from pg_views where schemaname ~ '^(input|params|output)$'"
    ).fetchall():
        connection.execute("create view public.on_{v} as select * from {s}.{v}".format(**view))
    mine = [r["row"] for r in connection.execute("select to_jsonb(m) as row from public.mine m")]
    steps = db.scalar(connection, "select count(*) from output.latest_step")
added = {name: [r for r in table if r not in shipped[name]] for name, table in rows().items()}
print(json.dumps({"added": added, "mine": mine, "steps": steps, "replies": replies}))
"""


@dataclass
class Released:
    release: str
    folder: Path  # has the data folder `home` and the file `released.backup`
    added: dict  # the rows that the work added to each table
    mine: list  # the rows of the user's own view
    steps: int  # the number of rows in output.latest_step
    replies: dict  # of the routes, by path


def use_release(release, folder, commands, forms, paths):
    """Return what the release stored. It runs commands, queues forms and reads routes."""
    source = releases.unpack(release, folder / "source")
    small_site.write_files(folder)
    (folder / "sites.csv").write_text(SITES, encoding="utf-8")
    finished = subprocess.run(
        [sys.executable, "-c", _SCRIPT, json.dumps([commands, forms, paths])],
        cwd=folder,
        env=releases.environment(source, folder / "home"),
        capture_output=True,
        text=True,
        check=False,
    )
    assert finished.returncode == 0, finished.stderr[-2000:]
    return Released(release, folder, **json.loads(finished.stdout))
