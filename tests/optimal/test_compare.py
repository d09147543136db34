import base64
import json

import pytest
from fastapi.testclient import TestClient
from pytest import approx

from app.api import create_app
from app.db import connect, scalar
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from app.service import jobs
from app.studies.compare import compare, stored
from tests.support import IDEAL, put_site, refused

YEARS = 4 / 8760


def small_site(db, **changes):
    """Greedy moves 0.5 MWh from 100 to 300 PLN; the best is 1 MWh from 100 to 900."""
    put_site(db, [0, 0.5, 0.5, 0], [0.5, 0, 0, 0], [100, 300, 900, 200], **IDEAL | changes)


def by_name(result):
    return {line["strategy"]: line for line in result["strategies"]}


def test_each_strategy_is_held_against_the_optimum(db):
    small_site(db)
    result = compare(db, Scenario())
    lines = by_name(result)
    assert lines["optimal"]["annual_savings_pln"] * YEARS == approx(800)
    assert lines["greedy"]["share_of_optimum_pct"] == approx(12.5)
    assert lines["predictive"]["share_of_optimum_pct"] == approx(50)
    assert lines["greedy"]["cycles_per_year"] * YEARS == approx(0.5)
    assert lines["day_ahead"]["annual_savings_persistence_pln"] * YEARS == approx(800)
    assert "greedy, saves 219,000 PLN a year" in result["summary"]
    assert "does best" in result["summary"] and "day_ahead does best" not in result["summary"]
    assert [line["strategy"] for line in result["strategies"][-2:]] == ["peak_shaving", "stacked"]
    assert "set peak_limit_mw" in lines["stacked"]["cannot_run"]
    assert lines["stacked"]["annual_savings_pln"] is None
    assert any("less than a year" in warning for warning in result["warnings"])


@pytest.mark.parametrize("strategy", ["evening", "optimal"])
def test_a_line_is_what_a_run_gives(db, strategy):
    small_site(db, strategy=strategy, procent_arbitrazu=50, tariff="pge_b23")
    (line,) = compare(db, Scenario(), only=[strategy])["strategies"]
    run = runs.summary(db, runs.run_scenario(db, Scenario()))
    assert line["annual_savings_pln"] == approx(run["economics"]["annual_savings_pln"])
    assert line["peak_import_mw"] == approx(run["totals"]["peak_import_mw"])


def test_the_arbi_track_is_shown_apart(db):
    small_site(db, procent_arbitrazu=50)
    result = compare(db, Scenario())
    greedy = by_name(result)["greedy"]
    assert greedy["annual_savings_without_arbi_pln"] * YEARS == approx(100)
    assert greedy["annual_savings_pln"] * YEARS > 400
    assert "procent_arbitrazu gives 50%" in result["notes"][0]


def test_only_the_scenarios_own_comparison_is_kept_and_it_says_when_it_is_old(db):
    small_site(db)
    compare(db, Scenario(), {"emax": 2}, ["greedy"])
    with refused(db, "no comparison"):
        stored(db, Scenario())
    compare(db, Scenario())
    scenarios.save(db, Scenario(), {"strategy": "price"})
    runs.run_scenario(db, Scenario())
    assert stored(db, Scenario())["out_of_date"] is None
    db.execute("update input.konsumpcja set p_load_mw = 1")
    runs.run_scenario(db, Scenario())
    assert "data" in stored(db, Scenario())["out_of_date"]
    scenarios.save(db, Scenario(), {"emax": 3})
    assert "parameters" in stored(db, Scenario())["out_of_date"]


def test_the_form_queues_a_job_that_stores_it(db):
    small_site(db)
    payload = base64.b64encode(json.dumps({"site": "default", "scenario": "default"}).encode())
    assert "queued" in scalar(db, "select params.submit_compare(%s)", [payload.decode()])
    job_id = scalar(db, "select job_id from output.recalc_queue where kind = 'compare'")
    outcome = jobs.dispatch(db, jobs.Job(job_id, "compare", Scenario(), {}, ""))
    assert outcome.message == stored(db, Scenario())["summary"]
    assert scalar(db, "select count(*) from output.strategy_comparison") == 12


def test_command_and_route(energia, database_url):
    assert energia("compare").status == 2
    with connect(database_url) as connection:
        small_site(connection)
    assert "Left out, stacked" in energia("compare").out
    tried = energia("compare", "--json", "--set", "peak_limit_mw=1", "--strategy", "stacked").json
    assert [line["cannot_run"] for line in tried["strategies"]] == [None]
    assert "one of greedy" in energia("compare", "--strategy", "best").err
    assert "no battery" in energia("compare", "--set", "emax=0").err

    path = "/api/sites/default/scenarios/default/compare"
    with TestClient(create_app(database_url), base_url="http://localhost") as client:
        assert client.get(path).json()["out_of_date"] is None
        assert len(client.post(path).json()["strategies"]) == 12
        asked = {"parameters": {"emax": 0.5}, "strategies": ["optimal"]}
        (line,) = client.post(path, json=asked).json()["strategies"]
        assert line["annual_savings_pln"] * YEARS == approx(400)
        assert client.post(path, json={"parameters": {"emaks": 1}}).is_client_error
