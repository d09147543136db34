"""The limit on a run's steps, which bounds the server's memory."""

from app.db import connect, install, scalar
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.support import put_series, put_site, refused


def test_a_long_run_is_refused_until_it_is_shortened_or_the_limit_is_raised(db):
    put_site(db, [1] * 192, step=15, max_steps=100)
    with refused(db, "has 192 steps .* max_steps is 100. .* set max_steps=192"):
        runs.run_scenario(db, Scenario())
    with refused(db, "has 192 steps"):
        db.execute("table output.energy_store_summary")
    for changes in ({"period_end": "2024-01-08"}, {"period_end": None, "max_steps": 192}):
        scenarios.save(db, Scenario(), changes)
        assert runs.run_scenario(db, Scenario())


def test_ten_years_of_quarter_hours_are_refused_before_anything_is_computed(db):
    for start in ("2015-01-01 00:00", "2024-12-31 23:45"):
        put_series(db, "load", [1], start, step=15)
    with refused(db, r"350688 steps and needs about 2\.2 GB of memory, but max_steps is 150000"):
        runs.run_scenario(db, Scenario())


def test_an_upgrade_keeps_a_long_site_running(new_database):
    with new_database(empty=True) as url:
        with install.engine(url).begin() as transaction:
            install.migrate(transaction, "0007")
            old = install.driver_connection(transaction)
            old.execute(
                "insert into input.site values ('short');"
                "insert into params.scenario values ('default', 'own'), ('short', 'default');"
                "insert into params.form_data (scenario, max_gap_h) values ('own', 5)"
            )
            for start in ("2015-01-01 00:00", "2024-12-31 23:45"):
                put_series(old, "load", [1], start, step=15)
            put_series(old, "load", [1], site="short")
        with connect(url) as db:
            limit = "select (params.of_scenario(%s, %s)).max_steps"
            assert scalar(db, limit, ["default", "default"]) >= 350688
            assert scalar(db, limit, ["default", "own"]) >= 350688
            assert scalar(db, limit, ["short", "default"]) == 150000
            assert scalar(db, "select (params.of_scenario('default', 'own')).max_gap_h") == 5
