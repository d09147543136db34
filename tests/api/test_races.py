from concurrent.futures import ThreadPoolExecutor

import pytest

from app.db import connect
from tests.service.helpers import is_blocked, until


@pytest.mark.parametrize(
    ("path", "body", "rival"),
    [
        ("/api/sites", {"site": "a"}, "create_site('a')"),
        ("/api/sites/default/scenarios", {"scenario": "a"}, "ensure_scenario('default', 'a')"),
    ],
)
def test_a_name_that_is_taken_meanwhile_is_a_conflict(client, database_url, path, body, rival):
    with ThreadPoolExecutor() as pool, connect(database_url, autocommit=True) as watcher:
        with connect(database_url) as first:
            first.execute(f"select params.{rival}")
            second = pool.submit(client.post, path, json=body)
            until(lambda: is_blocked(watcher))
        assert second.result().status_code == 409
