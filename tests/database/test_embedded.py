"""The embedded server: what Windows needs of it, as far as other systems can show, and crashes."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections import namedtuple
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest

from app.db import embedded, programs, translated_errors
from etl.errors import InputError, OperationError

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses signals and names in bytes")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A data folder as it is made on Windows."""
    home = tmp_path_factory.mktemp("embedded").resolve()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ENERGIA_EMBEDDED_VERSION", str(programs.default_version("win32")))
        embedded.start(home)
    yield home
    embedded.leave(home)


def one(home, query):
    with psycopg.connect(embedded.start(home)) as connection:
        return connection.execute(query).fetchone()[0]


def test_a_folder_opens_with_the_version_that_made_it(home, monkeypatch):
    monkeypatch.setenv("ENERGIA_EMBEDDED_VERSION", "18")
    embedded.leave(home)
    assert one(home, "show server_version").startswith("16.")
    assert "ready to accept connections" in (home / "postgres" / "log").read_text()


def test_a_version_that_the_wheel_lacks_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("ENERGIA_EMBEDDED_VERSION", "17")
    with pytest.raises(InputError, match="must be 16 or 18"):
        embedded.start(tmp_path)
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres" / "PG_VERSION").write_text("19\n")
    with pytest.raises(OperationError, match="made by PostgreSQL 19"):
        embedded.start(tmp_path)
    embedded.leave(tmp_path)


def test_the_server_starts_apart_and_its_log_is_not_left_to_pg_ctl(home, monkeypatch):
    embedded.leave(home)
    commands, run = [], subprocess.run
    monkeypatch.setattr(subprocess, "run", lambda c, **o: commands.append(c) or run(c, **o))
    embedded.start(home)
    [command] = commands
    assert "start" in command and "-l" not in command
    assert programs.process_options("win32") == {"creationflags": 0x08000200}


@on_linux
def test_initdb_runs_from_a_copy_where_its_path_is_in_a_code_page(tmp_path, monkeypatch):
    """Linux gives initdb the same bytes as Windows does, and it fails in the same way."""
    installed = programs.folder("16").parent
    moved = tmp_path / os.fsdecode("Michał".encode("cp1250")) / "bin"
    shutil.copytree(installed, moved.parent, ignore=shutil.ignore_patterns("include", "*.a"))
    monkeypatch.setitem(programs.pgserver.POSTGRES_VERSIONS, 16, moved)
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{installed.parent}.libs")
    monkeypatch.setenv("ENERGIA_EMBEDDED_VERSION", "16")
    (tmp_path / "plain").mkdir()
    programs.hand_over(moved, tmp_path / "plain")
    with pytest.raises(programs.Failure, match="initdb") as failure:
        programs.run(moved / "initdb", "-D", tmp_path / "plain", "-E", "UTF8", "--locale=C")
    assert "invalid byte sequence" in failure.value.output

    with programs.for_initdb(moved) as copy:
        assert str(copy).isascii() and (copy / "initdb").exists()
    assert not copy.exists()
    try:
        assert one(tmp_path / "home", "select 'ł'") == "ł"
    finally:
        embedded.leave(tmp_path / "home")


@on_linux
def test_a_start_waits_for_the_statement_of_a_killed_server(home, caplog):
    busy = "do $$ begin while clock_timestamp() < now() + interval '2 s' loop end loop; end $$;"
    with suppress(psycopg.OperationalError), psycopg.connect(embedded.start(home)) as connection:
        connection.pgconn.send_query(busy.encode())
        time.sleep(0.2)
        server = embedded._postmaster(home / "postgres").process
        server.kill()
        while embedded._postmaster(home / "postgres").is_running():
            time.sleep(0.01)
        assert one(home, "select 1") == 1
        connection.close()
    [said] = caplog.messages
    assert "Waiting for that statement to end" in said


@on_linux
def test_a_start_waits_for_a_server_that_recovers(home):
    with psycopg.connect(embedded.start(home), autocommit=True) as connection:
        os.kill(connection.info.backend_pid, signal.SIGKILL)
        while "terminating any other" not in (home / "postgres" / "log").read_text():
            time.sleep(0.001)
    assert one(home, "select 1") == 1


def test_a_recovery_gets_past_an_unlogged_table_that_was_being_rolled_back(home):
    connection = psycopg.connect(embedded.start(home))
    connection.execute("create unlogged table draft (a integer)")
    [(file,)] = connection.execute("select pg_relation_filepath('draft')")
    connection.execute("select pg_switch_wal()")
    embedded.stop(home, "immediate")
    connection.close()
    (home / "postgres" / f"{file}_init").unlink()  # as far as the rollback had come
    assert one(home, "select to_regclass('draft')") is None
    assert "File exists" in (home / "postgres" / "log").read_text()


def test_a_start_waits_for_a_postmaster_that_is_still_dying(home, monkeypatch):
    embedded.leave(home)

    def too_early(_):
        monkeypatch.undo()
        raise programs.Failure("pg_ctl", 'FATAL:  lock file "postmaster.pid" already exists')

    monkeypatch.setattr(embedded, "_start_server", too_early)
    assert one(home, "select 1") == 1


def test_a_full_disk_is_named_as_the_cause(monkeypatch, db):
    with pytest.raises(OperationError, match="disk is full"), translated_errors():
        db.execute("do $$ begin raise disk_full; end $$")

    # With no room for its write-ahead log the server just ends the connection.
    def outage():
        with pytest.raises(OperationError) as raised, translated_errors():
            raise psycopg.OperationalError("server closed the connection unexpectedly")
        return str(raised.value)

    assert "full" not in outage()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(2**20))
    assert f"The disk of {Path(os.environ['ENERGIA_HOME'])} is full (1 MB free)" in outage()
