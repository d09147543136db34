"""What queues a scenario, and what does not."""

import pytest

from app.db import scalar
from app.model import runs
from app.model.scenarios import Scenario
from tests.service.helpers import add_site, queued, save, status
from tests.support import put_series


@pytest.fixture
def sites(db):
    """Two sites with current runs."""
    for site in ("default", "other"):
        add_site(db, site)
        runs.run_scenario(db, Scenario(site))
    assert queued(db) == []
    return db


ONE, BOTH = ["default/default"], ["default/default", "other/default"]


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("insert into params.form_zmienne (emax) values (3)", ONE),
        ("update input.konsumpcja set p_load_mw = 2 where site = 'default'", ONE),
        ("update input.konsumpcja set p_load_mw = 2 where false", []),
        ("insert into input.produkcja values ('default', 'wiatr', '2024-01-08Z', 60, 1)", ONE),
        ("delete from input.konsumpcja where ts_utc = '2024-01-08Z'", BOTH),
        ("update input.ceny_godzinowe set series = 'renamed'", BOTH),
        ("truncate input.ceny_godzinowe", BOTH),
        ("insert into input.ceny_godzinowe values ('fixing_i', '2024-01-09Z', 60, 1)", BOTH),
        ("insert into input.ceny_godzinowe values ('fixing_i', '2025-01-09Z', 60, 1)", []),
        ("insert into input.ceny_godzinowe values ('rce', '2024-01-08Z', 60, 1)", []),
        ("update input.tariff_rate set subscription_pln_month = 1", []),
        ("select params.copy_scenario('other', 'default', 'b')", ["other/b"]),
        ("select params.create_site('empty')", []),
        ("select params.delete_site('other')", []),
    ],
)
def test_plain_sql_queues_the_scenarios_affected(sites, statement, expected):
    sites.execute(statement)
    assert queued(sites) == expected


@pytest.mark.parametrize(
    ("parameters", "statement"),
    [
        ({"tariff": "pge_b23"}, "update input.tariff_rate set subscription_pln_month = 1"),
        (
            {"export_price_series": "x"},
            "insert into input.ceny_godzinowe values ('x', '2024-01-08Z')",
        ),
        (
            {"export_contract": "net_billing"},
            "insert into input.ceny_godzinowe values ('rce', '2024-01-08Z')",
        ),
    ],
)
def test_tariffs_and_export_prices_queue_their_users(sites, parameters, statement):
    save(sites, **parameters)
    sites.execute("delete from output.recalc_queue")
    sites.execute(statement)
    assert queued(sites) == ONE


def test_a_run_in_the_same_transaction_leaves_the_scenario_current(db):
    assert status(db)["status"] == "no_data"
    add_site(db)
    assert status(db)["status"] == "queued"
    run_id = runs.run_scenario(db, Scenario())
    assert (status(db)["status"], status(db)["run_id"]) == ("current", run_id)
    put_series(db, "pv_pp", [0.5] * 24)
    assert status(db)["message"] == "Waiting to be computed: the generation changed."
    db.execute("delete from input.konsumpcja")
    assert status(db)["status"] == "no_data"


def test_equal_requests_share_a_job_and_others_do_not(db):
    ask = "select output.enqueue('sizing', 'default', 'default', %s)"
    first, same, other = (scalar(db, ask, [text]) for text in ('{"a":1}', '{"a":1}', '{"a":2}'))
    assert first == same != other
