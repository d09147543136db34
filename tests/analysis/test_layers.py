"""The commands, the queue, the forms and the routes."""

import base64
import json

import pytest

from app.db import connect, scalar
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from app.service.worker import work_once
from app.studies import stored
from tests.analysis.sites import put_storing_site
from tests.api.conftest import client_for
from tests.support import refused

QUICK = ("--power-steps", 3, "--durations-h", 4, "--no-refine", "--connections", 1)
PATH = "/api/sites/default/scenarios/default"


@pytest.fixture
def live(database_url):
    with connect(database_url, autocommit=True) as connection:
        put_storing_site(connection)
        yield connection


def submit(db, form, **fields):
    payload = json.dumps({"site": "default", "scenario": "default"} | fields).encode()
    return scalar(db, f"select params.submit_{form}(%s)", [base64.b64encode(payload).decode()])


def drain(db, url):
    while work_once(db, url, "test"):
        pass


def test_apply_saves_the_choice_and_its_run_has_the_same_figures(live, energia):
    result = energia("size", *QUICK, "--set", "capex_per_kwh=900", "--apply", "--json").json
    run = runs.summary(live, result["applied"]["run_id"])
    assert run["economics"]["npv_pln"] == result["recommended"]["npv_pln"] > 0
    assert stored.latest(live, Scenario(), "sizing")["outdated"] is None

    varied = energia("sensitivity", "--change-pct", 10, "--connections", 1)
    assert "810 PLN/kWh to 990 PLN/kWh" in varied.out and " pays: its NPV" in varied.out

    live.execute("update input.konsumpcja set p_load_mw = 2 * p_load_mw")
    assert stored.latest(live, Scenario(), "sizing")["outdated"].code == "data_changed"
    runs.run_scenario(live, Scenario())
    assert stored.latest(live, Scenario(), "sizing")["outdated"].code == "data_changed"
    scenarios.save(live, Scenario(), {"opex_pct": 2, "emax": 9})
    assert stored.latest(live, Scenario(), "sizing")["outdated"].endswith("since: opex_pct.")
    assert "emax, opex_pct" in stored.latest(live, Scenario(), "sensitivity")["outdated"]


def test_the_summary_shows_violations_and_a_copy_takes_the_choice(live, energia):
    limits = ("--max-capex", 200_000, "--max-efc", 10, "--soft", "max-efc", "--all")
    done = energia("size", *QUICK, *limits, "--apply-to", "bought", "--choice", "M")
    assert "PLN > max 200,000 PLN" in done.out and "> max 10 a year (soft)" in done.out
    sizes = {row["scenario"]: row["changed"].get("emax") for row in scenarios.listing(live)}
    assert sizes == {"default": None, "bought": 0.144}


def test_bad_options_are_refused_and_save_nothing(live, energia):
    for options, said in [
        (("--method", "best"), "method: "),
        (("--soft", "max_capex"), "--soft names"),
        (("--choice", "S"), "goes with --apply"),
        (("--apply-to", "default"), "default"),
        (("--durations-h", "x"), "durations_h: "),
        (("--set", "emax=7", "--method", "heuristic"), "needs a limit"),
        ((*QUICK, "--min-npv", 1e9, "--apply", "--json"), "breaks a hard constraint"),
    ]:
        done = energia("size", *options)
        assert (done.status, done.out) == (2, "") and said in done.err
    assert scalar(live, "select (params.of_scenario('default', 'default')).emax") == 2


def test_the_forms_queue_jobs_whose_results_the_views_show(live, database_url):
    fields = {"max_capex": "500 000", "max_efc": "100", "max_efc_is": "soft", "method": "light"}
    live.execute("set role energia_forms")
    assert "queued as job" in submit(live, "sizing", objective="default", **fields)
    live.execute("reset role")
    drain(live, database_url)
    best, *others = live.execute("select * from output.latest_candidate order by rank").fetchall()
    assert best["capex_pln"] <= 500_000 and best["violations"].endswith("(soft)")
    assert not others[-1]["is_feasible"]

    assert best["size_text"] in submit(live, "sizing_choice", choice="recommended")
    submit(live, "sensitivity")
    drain(live, database_url)
    assert scalar(live, "select min(npv_base_pln) from output.latest_tornado") == best["npv_pln"]


@pytest.mark.parametrize(
    ("form", "fields", "match"),
    [
        ("sizing", {"max_capex": "a lot"}, "max_capex must be a number"),
        ("sizing", {"durations_h": "2,x"}, "durations_h must be a number"),
        ("sizing", {"objective": "fun"}, "objective must be one of"),
        ("sizing", {}, "has no load"),
        ("sizing_choice", {"choice": "S"}, "not been sized"),
    ],
)
def test_a_form_is_refused_in_words(db, form, fields, match):
    with refused(db, match):
        submit(db, form, **fields)


def test_the_routes_start_read_and_apply(live, database_url):
    client = client_for(database_url)
    assert client.get(f"{PATH}/sizing/latest").status_code == 404
    assert "power_steps" in client.post(f"{PATH}/sizing", json={"power_steps": 1}).json()["detail"]
    started = client.post(f"{PATH}/sizing", json={"power_steps": 3, "durations_h": [2]})
    assert started.status_code == client.post(f"{PATH}/sensitivity").status_code == 202
    drain(live, database_url)
    result = client.get(f"{PATH}/sizing/latest").json()
    assert client.get(started.headers["Location"]).json()["result"] == result
    assert len(client.get(f"{PATH}/sensitivity/latest").json()["tornado"]) == 6
    assert client.post(f"{PATH}/sizing/latest/apply", json={"choice": "L"}).status_code == 422
    assert "Saved" in client.post(f"{PATH}/sizing/latest/apply").json()["message"]


def test_a_peak_sizing_is_outdated_by_another_limit_but_not_by_being_applied(live, energia):
    limit = 0.9 * scalar(live, "select max(e_deficit_mwh / dt_h) from output.energy_base")
    scenarios.save(live, Scenario(), {"peak_limit_mw": round(limit, 3)})
    assert energia("size", "--method", "heuristic", "--apply", "--json").json["applied"]
    assert stored.latest(live, Scenario(), "sizing")["outdated"] is None
    scenarios.save(live, Scenario(), {"peak_limit_mw": limit / 2})
    assert "peak_limit_mw" in stored.latest(live, Scenario(), "sizing")["outdated"]
