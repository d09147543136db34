import csv

import pytest

from app.db import connect
from tests.api.conftest import client_for
from tests.service.helpers import add_site, drain, load_csv

DEFAULT = "/api/sites/default/scenarios/default"


def test_from_a_new_site_to_its_steps(client):
    site = "/api/sites/Łódź 1"
    scenario = f"{site}/scenarios/duży"
    assert client.post("/api/sites", json={"site": "Łódź 1"}).status_code == 201
    assert client.post(f"{site}/scenarios", json={"scenario": "duży"}).json()["status"] == "no_data"
    for form, content in (
        ({"kind": "load", "unit": "kW", "tz": "", "replace": "true"}, load_csv(1000, "Pobór")),
        ({"kind": "prices", "as_series": "mine"}, load_csv(400, "Cena [PLN/MWh]")),
    ):
        reply = client.post(f"{site}/uploads", data=form, files={"file": ("a.csv", content)})
        assert reply.json()["files"][0]["steps"] == 24
    saved = client.patch(f"{scenario}/parameters", json={"emax": 4, "price_series": "mine"})
    assert saved.json() == client.get(f"{scenario}/parameters").json()
    assert client.get(scenario).json()["status"] == "queued"

    run = client.post(f"{scenario}/runs").json()
    assert run["totals"]["load_mwh"] == pytest.approx(24.00276)
    assert run["changed_parameters"] == {"emax": 4, "price_series": "mine"}
    assert client.get(scenario).json()["status"] == "current"
    one = f"/api/runs/{run['run_id']}"
    assert client.get(one).json() == run
    assert client.get(f"{scenario}/runs/latest").json() == run | {"outdated": None}
    assert [listed["run_id"] for listed in client.get(f"{scenario}/runs").json()] == [run["run_id"]]
    steps = client.get(f"{one}/steps").json()
    rows = list(csv.DictReader(client.get(f"{one}/steps?format=csv").text.splitlines()))
    assert (len(steps), steps[0]["ts_utc"]) == (24, "2024-01-07T23:00:00Z")
    assert [float(row["e_load_mwh"]) for row in rows] == [step["e_load_mwh"] for step in steps]
    assert len(client.get(f"{scenario}/parameters/history").json()) == 2

    assert client.delete(scenario).status_code == 204
    assert client.get(site).json()["scenarios"] == ["default"]
    assert client.delete(site).status_code == 204
    assert [listed["site"] for listed in client.get("/api/sites").json()] == ["default"]


def test_jobs_and_health_show_the_queue(client, database_url):
    def checks():
        return {check["name"]: check["ok"] for check in client.get("/_health").json()["checks"]}

    with connect(database_url, autocommit=True) as db:
        add_site(db)
        assert (checks()["queue"], checks()["workers"]) == (True, False)
        db.execute("update output.recalc_queue set requested_at = now() - interval '1 hour'")
        assert not checks()["queue"]
        [job] = client.get("/api/jobs?status=queued").json()
        drain(db)
    result = client.get(f"/api/jobs/{job['job_id']}").json()["result"]
    assert result | {"outdated": None} == client.get(f"{DEFAULT}/runs/latest").json()
    assert "<h1>energia is up" in client.get("/_health", headers={"Accept": "text/html"}).text


@pytest.fixture(scope="module")
def common(common_url):
    return client_for(common_url)


@pytest.mark.parametrize(
    ("request_line", "body", "status", "named"),
    [
        ("POST /api/sites", "{}", 422, "site"),
        ("POST /api/sites", '{"site": "a", "sight": 1}', 422, "sight"),
        ("POST /api/sites", '{"site": "a/b"}', 422, "site's name"),
        ("POST /api/sites", '{"site": "a\\u0000"}', 422, "NUL"),
        ("POST /api/sites", '{"site": "\\ud800"}', 422, "nicode"),
        ("POST /api/sites", '{"site": NaN}', 422, "site"),
        ("POST /api/sites", '{"site": ', 422, "JSON"),
        ("POST /api/sites", '{"site": "default"}', 409, "exists"),
        ("DELETE /api/sites/default", None, 422, "cannot be deleted"),
        ("GET /api/sites/defalt/scenarios", None, 404, "Did you mean default"),
        ("GET /api/sites/%00", None, 404, "NUL"),
        ("POST /api/sites/default/scenarios", '{"scenario": "default"}', 409, "already"),
        ("POST /api/sites/default/scenarios", '{"scenario": "a", "source": "b"}', 422, '"b"'),
        ("POST /api/sites/default/uploads", None, 422, "kind"),
        (f"PATCH {DEFAULT}/parameters", '{"emax": 1, "eta_ch": 2}', 422, "eta_ch"),
        (f"PATCH {DEFAULT}/parameters", '{"emaks": 1}', 422, "emaks"),
        (f"PATCH {DEFAULT}/parameters", '{"emax": 1e999}', 422, "emax"),
        (f"PATCH {DEFAULT}/parameters", '{"emax": {"a": [null]}}', 422, "emax"),
        (f"PATCH {DEFAULT}/parameters", "[1]", 422, "body"),
        (f"POST {DEFAULT}/runs", None, 422, "no load"),
        (f"GET {DEFAULT}/runs/latest", None, 404, "no run"),
        ("GET /api/runs/7/steps?format=csv", None, 404, "no run 7"),
        ("GET /api/runs/7/steps?format=xml", None, 422, "format"),
        (f"GET /api/runs/{10**30}", None, 422, "run_id"),
        ("GET /api/jobs/7", None, 404, "no job"),
    ],
)
def test_bad_input_is_a_4xx_that_names_the_cause(common, request_line, body, status, named):
    headers = {"Content-Type": "application/json"} if body else {}
    reply = common.request(*request_line.split(), content=body, headers=headers)
    assert reply.status_code == status
    assert named in reply.json()["detail"]
    assert common.get(DEFAULT).json()["changed_parameters"] == {}


def test_one_bad_file_stores_none(common):
    files = [("file", ("good.csv", load_csv())), ("file", ("bad.csv", b"\x00\x01"))]
    reply = common.post("/api/sites/default/uploads", data={"kind": "load"}, files=files)
    assert (reply.status_code, reply.json()["detail"][:8]) == (422, "bad.csv:")
    assert not common.get("/api/sites/default").json()["has_load"]


def test_the_catalogue_and_openapi_are_served(common):
    assert {"emax", "strategy"} <= {row["name"] for row in common.get("/api/parameters").json()}
    assert "/api/sites/{site}/uploads" in common.get("/openapi.json").json()["paths"]
