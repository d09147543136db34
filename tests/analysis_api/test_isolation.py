import threading
from concurrent.futures import ThreadPoolExecutor

from psycopg import sql

from app.api.arrays import running
from app.db import connect, scalar
from tests.analysis_api.sites import BODIES


def contents(url):
    """Every table's rows and every sequence's value, temporary tables included."""
    with connect(url) as connection:
        relations = connection.execute(
            """
            select relnamespace::regnamespace::text as schema, relname from pg_class
            where relkind in ('r', 'S')
                and relnamespace::regnamespace::text not in ('pg_catalog', 'information_schema')
            """
        ).fetchall()
        digest = "select md5(string_agg(row(t.*)::text, '' order by row(t.*)::text)) from {} as t"
        return {
            name: scalar(connection, sql.SQL(digest).format(sql.Identifier(*name)))
            for name in (tuple(row.values()) for row in relations)
        }


def test_requests_leave_nothing_and_do_not_disturb_one_another(client, post, common_url):
    requests = [*BODIES.items()] + [
        ("/dispatch", BODIES["/dispatch"] | fields)
        for fields in ({"battery_energy_kwh": 50}, {"parameters": {"tariff": "pge_b23"}})
    ]
    before = contents(common_url)
    assert ("output", "run") in before
    alone = [post(*request) for request in requests]
    with ThreadPoolExecutor(len(requests) + 1) as pool:
        refused = pool.submit(client.post, "/sizing", json=BODIES["/sizing"] | {"mode": "stacked"})
        assert list(pool.map(lambda request: post(*request), requests)) == alone
    assert refused.result().status_code == 422
    assert contents(common_url) == before


def test_a_stored_scenario_changes_no_reply(client, post):
    before = post("/dispatch", BODIES["/dispatch"])
    changes = {"tariff": "pge_b23", "opex_pct": 9}
    saved = client.patch("/api/sites/default/scenarios/default/parameters", json=changes)
    assert saved.status_code == 200
    assert post("/dispatch", BODIES["/dispatch"]) == before


def test_a_busy_service_says_so_and_still_answers_other_routes(client, post, monkeypatch):
    turns = threading.BoundedSemaphore(1)
    monkeypatch.setattr(running, "_turns", turns)
    monkeypatch.setattr(running, "MAX_WAIT_S", 0)
    with turns:
        busy = client.post("/dispatch", json=BODIES["/dispatch"])
        assert (busy.status_code, busy.headers["Retry-After"]) == (429, "10")
        assert client.get("/api/sites").status_code == 200
    assert client.post("/dispatch", json={}).status_code == 422  # and gives its turn back
    post("/dispatch", BODIES["/dispatch"])
