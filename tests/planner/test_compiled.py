import os
import subprocess
import sys

import numba
import pytest

from app import cli
from app.db.sources import ROOT
from app.planner import cache, compiled

# Two processes run this. Each prints what it was told, and whether it compiled.
COMPILE_TOGETHER = """
import os, time
from numba.core import event
from app.planner.compiled import announcing, entry
class Slow(event.Listener):
    def on_start(self, _):
        print("compiled")
        while not os.path.exists("told-1"): time.sleep(0.02)
    def on_end(self, _): pass
def tell(_):
    print("told")
    try: os.mkdir("told-0")
    except FileExistsError: os.mkdir("told-1")
@entry
def one(): return 1
with announcing(tell), event.install_listener("numba:compile", Slow()):
    assert one() == 1
"""


@pytest.fixture
def fresh_folder():
    cache.cache_folder.cache_clear()
    yield cache.cache_folder
    cache.cache_folder.cache_clear()


def test_commands_that_do_not_plan_do_not_import_numba(database_url):
    code = """
import sys
from app import api, cli
try:
    cli.main(["tariff", "list"])
except SystemExit as stopped:
    assert not stopped.code
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_installation_that_cannot_be_written_caches_elsewhere(
    fresh_folder, monkeypatch, tmp_path
):
    (tmp_path / "__pycache__").write_text("A file, so that not even root can make the folder.")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    monkeypatch.setattr(cache.platformdirs, "user_cache_path", lambda *_: tmp_path / "user")
    first = fresh_folder()
    assert first.parent == tmp_path / "user"

    (tmp_path / "kernel.py").write_text("changed = True")
    fresh_folder.cache_clear()
    assert fresh_folder() != first


def test_it_says_once_that_it_compiles():
    heard, doubled = [], numba.njit(lambda x: 2 * x)
    with compiled.announcing(heard.append):
        assert (doubled(1), doubled(1.5)) == (2, 3)
    with compiled.announcing(heard.append):
        doubled(2)
    assert heard == [compiled.COMPILING]


def test_of_two_processes_one_compiles_and_the_other_says_why_it_waits(tmp_path):
    (tmp_path / "together.py").write_text(COMPILE_TOGETHER)
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)}
    both = [
        subprocess.Popen(
            [sys.executable, "together.py"], cwd=tmp_path, env=environment, stdout=subprocess.PIPE
        )
        for _ in range(2)
    ]
    printed = sorted(each.communicate(timeout=200)[0].split() for each in both)
    assert printed == [[b"told"], [b"told", b"compiled"]]
    assert [each.returncode for each in both] == [0, 0]


@pytest.mark.slow
def test_the_background_process_leaves_nothing_to_compile(fresh_folder, monkeypatch, tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app/__init__.py").write_text("raise SystemExit('another app')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", "relative")
    start = cache.compile_in_background.__wrapped__
    assert not cache.is_complete()
    assert start().wait(timeout=600) == 0
    assert cache.is_complete() and start() is None

    code = """
import sys
from dataclasses import replace
from app.planner.compiled import COMPILING
from app.planner.solver import solve
from tests.planner.sites import site
heard = []
for strategy in ("mpc", "optimal", "day_ahead"):
    solve(replace(site(0), strategy=strategy), heard.append)
assert heard and COMPILING not in heard and "scipy.linalg" not in sys.modules
"""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "relative"))
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@pytest.mark.parametrize(("command", "starts"), [("serve", 1), ("advise", 1), ("tariff", 0)])
def test_only_commands_that_plan_start_the_background_process(monkeypatch, command, starts):
    started = []
    monkeypatch.setattr(cache, "compile_in_background", lambda: started.append(command))
    with pytest.raises(SystemExit):
        cli.main([command, "--no-such-option"])
    assert len(started) == starts
