"""Installing, upgrading, and the objects that users have added."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from app.db import connect, install, scalar, sources
from app.model import runs
from app.model.scenarios import Scenario
from etl.errors import OperationError
from tests.support import put_site

STAGES = [
    "00_output_energy_base.sql",
    "01_output_energy_broker_detail.sql",
    "02_output_energy_soc_oze.sql",
    "03_output_energy_soc_arbi.sql",
    "04_output_energy_store_summary.sql",
]


@pytest.fixture
def release(tmp_path, monkeypatch):
    """`release(text)` makes a later version of the SQL, with one more file."""
    for folder in ("sql", "migrations"):
        shutil.copytree(sources.ROOT / folder, tmp_path / folder)
    monkeypatch.setattr(sources, "ROOT", tmp_path)

    def make(text):
        (tmp_path / "sql" / "98_later.sql").write_text(text)
        sources.engine_version.cache_clear()

    yield make
    sources.engine_version.cache_clear()


def execute(url, query):
    with connect(url) as connection:
        cursor = connection.execute(query)
        return next(iter(cursor.fetchone().values())) if cursor.description else None


def test_the_stages_are_applied_in_order_and_every_file_is_numbered():
    files = sources.sql_files()
    assert [path.name for path in files if path.name in STAGES] == STAGES
    assert all(path.name[:2].isdigit() and path.parent.name[:2].isdigit() for path in files)
    assert not [path for path in files if "create view" in path.read_text(encoding="utf-8")]


def test_two_processes_may_install_at_once(new_database):
    query = "select installed_at from util.installation"
    with new_database(empty=True) as url, ThreadPoolExecutor(2) as pool:
        first, second = pool.map(execute, [url] * 2, [query] * 2)
        assert first == second == execute(url, query)


def test_an_upgrade_keeps_data_users_views_and_their_grants(database_url, release):
    with connect() as connection:
        put_site(connection, [1, 2])
        runs.run_scenario(connection, Scenario())
        connection.execute("create view output.mine as select * from output.energy_store_summary")
        connection.execute("grant select on output.latest_run to pg_monitor")
    for number in (1, 2):
        release(f"create or replace view output.later as select {number} as n")
        assert execute(database_url, "select n from output.later") == number
    assert execute(database_url, "select sum(e_load_mwh) from output.mine") == 3
    assert execute(database_url, "select count(*) from output.latest_step") == 2
    assert execute(
        database_url, "select has_table_privilege('pg_monitor', 'output.latest_run', 'select')"
    )


def test_an_upgrade_that_would_break_a_users_view_stops_and_names_it(database_url, release):
    release(
        "create or replace view output.later as select 1 as n;"
        " create function util.one() returns int return 1"
    )
    execute(database_url, "create view public.mine as select n from output.later")
    for later in ("create or replace view output.later as select 1 as renamed", "select 1"):
        release(later)
        with pytest.raises(OperationError, match="view mine depends on"):
            execute(database_url, "select 1")
    with psycopg.connect(database_url) as connection:
        assert connection.execute("select n from mine").fetchall() == [(1,)]
        connection.execute("drop view mine; create view on_function as select util.one()")
    with pytest.raises(OperationError, match="view on_function depends on"):
        execute(database_url, "select 1")


def test_a_failed_upgrade_leaves_the_old_version_whole(database_url, release):
    installed = sources.engine_version()
    release("select nonsense")
    with pytest.raises(OperationError, match=r"98_later\.sql failed"):
        execute(database_url, "select 1")
    with psycopg.connect(database_url) as connection:
        assert sources.installed_version(connection) == installed
        assert connection.execute("select count(*) from params.catalogue").fetchone()[0] > 0


@pytest.mark.parametrize(
    "change",
    [
        "update util.installation set engine_version = '99.0+0'",
        "delete from util.installation; update util.alembic_version set version_num = '9999'",
    ],
)
def test_a_database_of_a_newer_version_is_left_alone(database_url, change):
    execute(database_url, change)
    with pytest.raises(OperationError, match="newer energia"):
        execute(database_url, "select 1")


def test_a_database_made_by_the_first_migration_opens_with_its_data(new_database):
    with new_database(empty=True) as url:
        with install.engine(url).begin() as transaction:
            install.migrate(transaction, "0001")
            install.driver_connection(transaction).execute(
                """
                insert into input.konsumpcja (ts_utc, p_load_mw) values ('2024-01-08 12:00Z', 2);
                insert into input.ceny_godzinowe (ts_utc, price_pln_mwh)
                values ('2024-01-08 12:00Z', 300)
                """
            )
        with connect(url) as connection:
            summary = runs.summary(connection, runs.run_scenario(connection, Scenario()))
            assert summary["totals"]["spot_cost_pln"] == 600
            assert scalar(connection, "select version_num from util.alembic_version") != "0001"
