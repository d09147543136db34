"""The keys of `--json` and of the routes' replies, found by using them on a small site.

`python -m tests.product.replies` adds new ones to interface.txt. It needs an empty database.
"""

import contextlib
import io
import json
import tempfile
from pathlib import Path

from fastapi.testclient import TestClient

from app import cli
from app.api import create_app
from app.core.settings import ServiceSettings
from app.db import database_url
from tests.product import interface, small_site

COMMANDS = [
    *small_site.STUDY,
    "inspect load load.csv --json",
    "inspect prices prices.csv --json",
    "import generation pv.csv --site other --json",
    "size --site works --power-steps 2 --no-refine --apply-to sized --json",
    "params show --site works --json",
    "params history --site works --json",
    "prices list --json",
    "scenario list --json",
    "tariff list --json",
    "tariff show pge_b23 --json",
    "advise load.csv --site advised --prices prices.csv --tariff pge_b23 --contracted-kw 200"
    " --json",
]
SCENARIO = "/api/sites/{site}/scenarios/{scenario}"
WRITES = [
    ("POST", "/api/sites", {"site": "new"}),
    ("POST", "/api/sites/{site}/scenarios", {"scenario": "copy"}),
    ("POST", f"{SCENARIO}/runs", None),
    ("POST", f"{SCENARIO}/compare", {"strategies": ["greedy"]}),
    ("POST", f"{SCENARIO}/sizing/latest/apply", None),
    ("PATCH", f"{SCENARIO}/parameters", {"emax": 0.1}),
]
NAMES = {"site": "works", "scenario": "default", "run_id": 1, "job_id": 1, "name": "pge_b23"}
NAMES |= {"portfolio": "sites"}


def current(folder):
    """The lines of the record. The commands work on the database that the environment names."""
    small_site.write_files(folder)
    with contextlib.chdir(folder):
        return {*_of_commands(), *_of_routes()}


def _of_commands():
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            cli.main(command.split())
        if command.endswith("--json"):
            words = command.split()
            name = " ".join(words[: 2 if words[1].isalpha() else 1])
            yield from (f"json energia {name} {key}" for key in _keys(json.loads(out.getvalue())))


def _of_routes():
    app = create_app(database_url(), ServiceSettings())
    client = TestClient(app, base_url="http://localhost")
    paths = app.openapi()["paths"]
    reads = [("GET", path, None) for path in paths if "get" in paths[path] and "/api/" in path]
    for method, path, body in reads + WRITES:
        reply = client.request(method, path.format_map(NAMES), json=body)
        if reply.is_success and reply.headers["content-type"] == "application/json":
            yield from (f"json {method} {path} {key}" for key in _keys(reply.json()))
    path = "/api/sites/{site}/uploads"
    file = ("load.csv", Path("load.csv").read_bytes())
    reply = client.post(path.format_map(NAMES), data={"kind": "load"}, files={"file": file})
    yield from (f"json POST {path} {key}" for key in _keys(reply.json()))


def _keys(value):
    """Parameters are recorded by themselves, and the values of a message belong to its code."""
    if isinstance(value, list):
        for item in value:
            yield from _keys(item)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield name
            if not name.endswith(("parameters", "changed", "changes", "_message", "messages")):
                yield from (f"{name}.{key}" for key in _keys(inner))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        interface.record(current(Path(temporary)))
