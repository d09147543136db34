import subprocess
import sys

import numba
import pytest

from app.planner import compiled


@pytest.fixture
def fresh_folder():
    compiled.cache_folder.cache_clear()
    yield compiled.cache_folder
    compiled.cache_folder.cache_clear()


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
    monkeypatch.setattr(compiled, "_PACKAGE", tmp_path)
    monkeypatch.setattr(compiled.platformdirs, "user_cache_path", lambda *_: tmp_path / "user")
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
