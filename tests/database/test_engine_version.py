"""The engine's version follows the code that computes a result, and nothing else."""

import shutil

import pytest

from app.core.language import catalogue
from app.db import connect, scalar, sources
from app.model import runs
from app.model.scenarios import Scenario
from tests.support import put_site


def forget_sources():
    for cached in (sources.engine_version, sources.wording_version, catalogue.load):
        cached.cache_clear()


@pytest.fixture
def append(tmp_path, monkeypatch):
    """`append(pattern, text)` adds to the first such file, in a copy of the source."""
    for folder in ("app", "sql", "migrations"):
        shutil.copytree(
            sources.ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    monkeypatch.setattr(sources, "ROOT", tmp_path)
    monkeypatch.setattr(sources, "_PACKAGE", tmp_path / "app")
    monkeypatch.setattr(catalogue, "FOLDER", tmp_path / "app/core/language")

    def add(pattern, text):
        with min(tmp_path.glob(pattern)).open("a", encoding="utf-8") as file:
            file.write(text)
        forget_sources()

    yield add
    forget_sources()


@pytest.mark.parametrize(
    ("pattern", "computes"),
    [
        ("app/studies/advice/*.py", True),
        ("app/model/runs/*.py", True),
        ("app/planner/mpc.py", True),
        ("sql/50_bill/*.sql", True),
        ("app/core/language/pl.po", False),
        ("sql/95_descriptions/*.sql", False),
        ("app/cli/*.py", False),
    ],
)
def test_which_files_change_the_version(append, pattern, computes):
    before = sources.engine_version()
    append(pattern, "\nchanged\n")
    assert (sources.engine_version() != before) == computes


def test_a_translation_is_installed_and_only_new_code_outdates_a_run(database_url, append):
    def status():
        with connect() as connection:
            return scalar(connection, "select status from output.scenario_status")

    with connect() as connection:
        put_site(connection, [1, 2])
    with connect() as connection:
        runs.run_scenario(connection, Scenario())

    append("app/core/language/pl.po", '\n# A comment\nmsgid "Brand new"\nmsgstr "Nowiutki"\n')
    assert status() == "current"
    with connect() as connection:
        assert scalar(
            connection, "select count(*) from util.translation t where t::text ~ 'Nowiut'"
        )

    append("app/studies/advice/*.py", "\nWIDER_SEARCH = True\n")
    assert status() == "queued"
