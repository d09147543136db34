"""What the dashboards' role can do to itself and to others, logged in as Grafana is."""

import time
from urllib.parse import urlsplit

import psycopg
import pytest

from app.core.settings import ServiceSettings
from app.db import connect, embedded, locks
from app.db.backup import restore, write_backup
from app.service import roles, startup
from etl.errors import OperationError

SETTINGS = ServiceSettings(reader_password="first", forms_password="forms")


def as_user(url, name, password):
    return f"postgresql://{name}:{password}@127.0.0.1:{urlsplit(url).port}/own"


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """As under Compose: the owner made the roles and is no superuser. Roles are server-wide."""
    home = tmp_path_factory.mktemp("roles").resolve()
    with psycopg.connect(server := embedded.start(home), autocommit=True) as admin:
        admin.execute("create role keeper login createrole password 'keeper'")
        admin.execute("create database own owner keeper")
    startup.prepare(url := as_user(server, "keeper", "keeper"), SETTINGS)
    yield url
    embedded.leave(home)


def reader(url):
    return psycopg.connect(as_user(url, "energia_reader", "first"), autocommit=True)


def test_a_start_undoes_what_the_role_changed_of_itself(url):
    facts = "select name, setting from pg_settings where source in ('user', 'database user')"
    with reader(url) as session:
        before = session.execute(facts).fetchall()
        session.execute("set default_transaction_read_only = off")
        for change in (
            "set statement_timeout = 0",
            "set search_path = nowhere",
            "in database own set work_mem = '1GB'",
            "password 'second'",
        ):
            session.execute(f"alter role energia_reader {change}")
    startup.prepare(url, SETTINGS)
    with reader(url) as session:
        assert session.execute(facts).fetchall() == before
    assert ("statement_timeout", "30000") in before


def test_its_locks_hold_up_a_backup_and_a_restore_only_for_a_while(url, tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "BACKUP_WAIT_S", 0.1)
    monkeypatch.setattr(locks, "WAIT_S", 0.1)
    write_backup(url, tmp_path / "good")
    with reader(url) as session:
        holder = rf"energia_reader \(process {session.info.backend_pid}\)"
        with session.transaction():
            session.execute("select from output.latest_run")
            with pytest.raises(OperationError, match=holder):
                restore(url, tmp_path / "good", replace=True)
        session.execute("select pg_advisory_lock(%s)", [locks.INSTALL_LOCK])
        with pytest.raises(OperationError, match=holder):
            write_backup(url, tmp_path / "blocked")
    assert [path.name for path in tmp_path.iterdir()] == ["good"]


def test_the_service_ends_only_its_sessions_that_hold_a_lock(url):
    with reader(url) as holder, reader(url) as dashboard, connect(url) as owner:
        holder.execute("select pg_advisory_lock(hashtext('default'), hashtext('default'))")
        roles.end_lock_holders(url)
        owner.execute("set lock_timeout = '10s'; select util.lock_scenario('default', 'default')")
        roles.end_lock_holders(url)
        time.sleep(0.05)
        assert dashboard.execute("select 1").fetchone() and owner.execute("select 1").fetchone()
