"""Fixtures. The server is the embedded one, unless ENERGIA_TEST_DATABASE_URL says otherwise:
the address of a server whose user may create databases and roles, or the word `testcontainers`.
"""

import atexit
import json
import os
import secrets
import shutil
import tempfile
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
from hypothesis import HealthCheck, settings
from psycopg.errors import UniqueViolation

from app import cli
from app.db import connect, embedded

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    # As root the server runs as another user, whom a second pytest would lock out of the
    # usual temporary folder.
    if not config.option.basetemp:
        config.option.basetemp = folder = tempfile.mkdtemp(prefix="energia-tests-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)


@pytest.fixture(autouse=True)
def _keep_off_the_users_data(monkeypatch, tmp_path_factory):
    monkeypatch.delenv("ENERGIA_DATABASE_URL", raising=False)
    monkeypatch.delenv("ENERGIA_LANG", raising=False)
    monkeypatch.setenv("ENERGIA_HOME", str(tmp_path_factory.getbasetemp() / "home"))


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("ENERGIA_REAL_DATA")
    if not folder:
        pytest.skip("ENERGIA_REAL_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def server_url(tmp_path_factory):
    chosen = os.environ.get("ENERGIA_TEST_DATABASE_URL")
    if chosen == "testcontainers":
        from testcontainers.postgres import PostgresContainer

        with PostgresContainer("postgres:18", driver=None) as container:
            yield container.get_connection_url()
    elif chosen:
        yield chosen
    else:
        home = tmp_path_factory.mktemp("server").resolve()
        url = embedded.start(home)
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute("alter system set fsync = off")
            connection.execute("select pg_reload_conf()")
        yield url
        embedded.leave(home)


@pytest.fixture(scope="session")
def new_database(server_url):
    """`with new_database() as url` is an installed database; `empty=True`, a bare one."""

    @contextmanager
    def create(template):
        name = f"energia_test_{secrets.token_hex(6)}"
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"create database {name} template {template}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            with psycopg.connect(server_url, autocommit=True) as connection:
                connection.execute(f"drop database {name} with (force)")

    with create("template0") as template_url:
        # Only a superuser may take on a role without being a member. Another worker may be first.
        with connect(template_url, autocommit=True) as connection, suppress(UniqueViolation):
            connection.execute("grant energia_reader, energia_forms to current_user")
        installed = urlsplit(template_url).path[1:]
        yield lambda empty=False, template=installed: create("template0" if empty else template)


@pytest.fixture
def database_url(new_database, monkeypatch):
    """A database of this test's own, for work that commits. The environment points at it."""
    with new_database() as url:
        monkeypatch.setenv("ENERGIA_DATABASE_URL", url)
        yield url


@pytest.fixture(scope="session")
def _common_connection(new_database):
    with new_database() as url, connect(url, autocommit=True) as connection:
        yield connection


@pytest.fixture
def db(_common_connection):
    """A connection in a transaction that is rolled back: the quick choice."""
    with _common_connection.transaction(force_rollback=True):
        yield _common_connection


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    from app.report import pdf

    if not (path := pdf.browser()):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def energia(database_url, capsys):
    """The command line, run in this process on a database of this test's own."""

    def invoke(*arguments):
        with pytest.raises(SystemExit) as stopped:
            cli.main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code, *capsys.readouterr())

    return invoke
