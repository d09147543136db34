import base64
import json

from app.db import connect, scalar
from app.model.runs import run_scenario
from app.model.scenarios import Scenario
from app.panels.dashboards.risk import DASHBOARD
from app.panels.queries import fetch, whole_run
from app.service.jobs import Job, dispatch
from tests.analysis.sites import LOAD, PRICES, put_days
from tests.api.conftest import client_for
from tests.panels import example
from tests.support import put_site, refused

PATH = "/api/sites/default/scenarios/default/risk"
QUEUED = "select arguments from output.recalc_queue where kind = 'risk'"


def submit(db, **fields):
    payload = json.dumps({"site": "default", "scenario": "default", **fields})
    return scalar(
        db, "select params.submit_risk(%s)", [base64.b64encode(payload.encode()).decode()]
    )


def test_the_example_fills_every_panel_of_the_report(db):
    put_site(db, LOAD * 20, prices=PRICES * 20)
    selection = whole_run(db, Scenario(), run_scenario(db, Scenario()))
    example._risk(db, Scenario())
    rows = {panel.title: fetch(db, panel.sql, selection).rows for panel in DASHBOARD.views}
    assert [title for title in rows if not rows[title]] == ["Risk analyses asked for"]
    assert [row[0] for row in rows["NPV by price year"]] == ["2022", "2023", "2024"]


def test_the_form_queues_what_was_typed(db):
    put_days(db)
    with refused(db, "years must be like"):
        submit(db, years="last")
    with refused(db, "whole number"):
        submit(db, seed="1.5")
    submit(db, years="2023 - 2024", seed="7", quick="true")
    assert scalar(db, QUEUED) == {"years": "2023 - 2024", "seed": 7, "quick": True}


def test_the_route_queues_a_job_whose_result_the_command_repeats(database_url, energia):
    with connect(database_url) as connection:
        put_days(connection)
    client = client_for(database_url)
    assert client.get(PATH + "/latest").status_code == 404
    assert client.post(PATH, json={"years": [19]}).status_code == 422
    job_id = client.post(PATH, json={"years": [2024]}).json()["job_id"]
    with connect(database_url) as connection:
        job = Job(job_id, "risk", Scenario(), scalar(connection, QUEUED), database_url)
        dispatch(connection, job)
    latest = client.get(PATH + "/latest").json()
    assert latest["stresses"] == energia("risk", "--years", "2024", "--json").json["stresses"]
    assert "Load 20% lower" in energia("risk").out
    assert energia("risk", "--years", "2019").status == 2
