import json
import secrets
import sys
from urllib.parse import urlsplit
from zipfile import ZipFile

import psycopg
import pytest

from app.core.settings import ServiceSettings
from app.db import connect, install, scalar
from app.db.backup import contents, restore, write_backup
from app.service import startup
from app.service.scheduler import run_if_due
from app.service.tasks.prune import prune
from etl.errors import InputError
from tests.service.helpers import add_site, drain, latest_emax, load_csv, save, status


def everything(db):
    """A hash of each table's rows."""
    query = (
        "select md5(string_agg(row::text, '' order by row::text))"
        " from {} as t, lateral (select to_jsonb(t) - 'requested_in' as row) as r"
    )
    return {str(table): scalar(db, query.format(table)) for table in contents.tables(db)}


@pytest.fixture(scope="module")
def saved(new_database, tmp_path_factory):
    """A backup, and the hashes of what it was made from."""
    path = tmp_path_factory.mktemp("backup") / "energia.backup"
    with new_database() as url, connect(url, autocommit=True) as db:
        add_site(db)
        save(db, emax=1 / 3, tariff="pge_b23", contracted_power_mw=2)
        drain(db)
        assert status(db)["status"] == "current"
        db.execute("select params.create_site('Łódź\\N \"x\"')")
        db.execute(
            "select output.enqueue_upload('default', 'default', 'load', 'a', %s)", [load_csv()]
        )
        db.execute("create table input.note as select e'a\\tb\\nc' as body, 1.50 as amount")
        write_backup(url, path)
        return path, everything(db)


@pytest.fixture(scope="module")
def old_backup(new_database, tmp_path_factory):
    path = tmp_path_factory.mktemp("backup") / "old.backup"
    with new_database(empty=True) as url:
        with install.engine(url).begin() as transaction:
            install.migrate(transaction, "0002")
            install.driver_connection(transaction).execute(
                "insert into util.installation values ('0.0.1+old');"
                "insert into params.form_zmienne (emax) values (7)"
            )
        assert write_backup(url, path).revision == "0002"
    return path


@pytest.fixture
def plain_owners_database(server_url):
    """An empty database whose owner is no superuser and may not create roles."""
    name = f"owner_{secrets.token_hex(6)}"
    parts = urlsplit(server_url)
    with psycopg.connect(server_url, autocommit=True) as admin:
        admin.execute(f"create role {name} login password '{name}'; grant {name} to current_user")
        admin.execute(f"create database {name} owner {name} template template0")
        netloc = f"{name}:{name}@{parts.netloc.rpartition('@')[2]}"
        yield parts._replace(netloc=netloc, path=f"/{name}").geturl()
        admin.execute(f"drop database {name} with (force)")
        admin.execute(f"drop role {name}")


def test_round_trip_to_a_plain_owner_who_can_then_work(saved, plain_owners_database, caplog):
    path, original = saved
    _, [warning] = restore(plain_owners_database, path)
    assert "input.note" in warning
    with connect(plain_owners_database, autocommit=True) as db:
        assert everything(db) == original
        startup.prepare(plain_owners_database, ServiceSettings(reader_password="x"))
        assert "may not manage the role energia_reader" in caplog.text
        drain(db)  # the upload that was waiting, and its run: ids go on where they left off
        assert (status(db)["status"], status(db)["run_id"], latest_emax(db)) == (
            "current",
            2,
            1 / 3,
        )


def test_data_is_replaced_only_when_asked_and_own_views_stay(saved, live, energia, tmp_path):
    add_site(live, "other")
    live.execute("create view public.mine as select site from output.latest_run")
    refusal = energia("restore", saved[0])
    assert (refusal.status, "--replace" in refusal.err) == (2, True)
    assert energia("restore", saved[0], "--replace").status == 0
    assert everything(live) == saved[1]
    assert scalar(live, "select site from public.mine") == "default"
    assert energia("backup", tmp_path / "again").status == 0
    assert energia("backup", tmp_path / "absent" / "again").status == 2


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("input.tariff", "insert into {} values ('own', 'An operator', 'C11', 1, false)"),
        ("input.national_rate", "update {} set vat_pct = 8"),
        ("input.site", "update {} set longitude = 21"),
        ("input.note", "create table {} as select 1 as mine"),
    ],
)
def test_any_row_of_ones_own_is_data(saved, live, database_url, table, change):
    live.execute(change.format(table))
    before = everything(live)
    with pytest.raises(InputError, match=rf"--replace\. The data is in: {table}\.$"):
        restore(database_url, saved[0])
    assert everything(live) == before


def test_a_database_that_was_only_served_holds_no_data(saved, live, database_url):
    run_if_due(database_url, "prune", prune)
    restore(database_url, saved[0])
    assert everything(live) == saved[1]


@pytest.mark.skipif(sys.platform == "win32", reason="there a file has its folder's rights")
def test_a_backup_is_its_owners_alone(saved):
    assert saved[0].stat().st_mode & 0o777 == 0o600


def test_an_older_backup_goes_through_the_migrations(old_backup, live, database_url):
    live.execute("create view public.mine as select site from output.latest_run")
    with pytest.raises(InputError, match=r"your own view public\.mine\. Nothing"):
        restore(database_url, old_backup)
    live.execute("drop view public.mine")
    restore(database_url, old_backup)
    add_site(live)
    drain(live)
    assert latest_emax(live) == 7


def rewritten(source, target, member, change):
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))


def test_a_bad_backup_changes_nothing(saved, live, database_url, tmp_path):
    add_site(live, "kept")
    before, bad = everything(live), tmp_path / "bad"

    def is_refused(message):
        with pytest.raises(InputError, match=message):
            restore(database_url, bad, replace=True)

    is_refused("cannot be read")
    bad.write_bytes(saved[0].read_bytes()[:-500])
    is_refused("damaged")
    rewritten(
        saved[0], bad, "manifest.json", lambda t: json.dumps(json.loads(t) | {"revision": "9"})
    )
    is_refused("newer energia")
    rewritten(saved[0], bad, "output.run_step.copy", lambda rows: rows * 2)
    is_refused("does not fit")
    assert everything(live) == before
    assert scalar(live, "select params.save('kept', 'default', '{\"emax\": 1}')") == 1
