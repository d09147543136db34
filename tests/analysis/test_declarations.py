"""A study is one declaration: its command, routes, job and storage follow from it."""

import sys

import pytest
from pydantic import TypeAdapter

from app import studies
from app.db import connect
from app.model.scenarios import Scenario
from app.service.worker import work_once
from app.studies import stored
from tests.advice.sites import CABINET, put_works
from tests.api.conftest import client_for

DECLARATION = """
from app.studies import Declaration, Warned, warned
from app.studies.request import Request, option


class DoubleRequest(Request):
    factor: float = option("Factor", "Of the capacity.", default=2, gt=0)


class Doubled(Warned):
    savings_pln: float
    summary: str


def perform(context, request):
    larger = context.model.changed({"emax": request.factor * context.model.parameters["emax"]})
    return {"savings_pln": larger.bill().savings_pln, "summary": "It is billed.", **warned([])}


STUDY = Declaration("doubled", "double", "Bill more.", DoubleRequest, Doubled, f"{__name__}:perform")
"""  # noqa: E501


@pytest.fixture
def _declared(tmp_path, monkeypatch):
    (tmp_path / "doubled").mkdir()
    (tmp_path / "doubled/declaration.py").write_text(DECLARATION)
    monkeypatch.setattr(studies, "__path__", [*studies.__path__, str(tmp_path)])
    monkeypatch.delitem(sys.modules, "app.api.routes.studies", raising=False)
    studies.declared.cache_clear()
    yield
    studies.declared.cache_clear()
    sys.modules.pop("app.api.routes.studies", None)


@pytest.mark.usefixtures("_declared")
def test_a_new_study_needs_only_its_declaration(database_url, energia):
    with connect(database_url) as db:
        put_works(db, step=60, emax=0.1)
    printed = energia("double", "--factor", 3, "--json").json
    assert printed["savings_pln"] > energia("double", "--json").json["savings_pln"] > 0
    assert energia("double", "--factor", 0).status == 2

    client, path = client_for(database_url), "/api/sites/default/scenarios/default/doubled"
    assert client.post(path, json={"factor": 0}).status_code == 422
    assert client.post(path, json={"factor": 3}).status_code == 202
    with connect(database_url, autocommit=True) as db:
        while work_once(db, database_url, "test"):
            pass
    latest = client.get(f"{path}/latest").json()
    assert latest["savings_pln"] == printed["savings_pln"]
    assert latest["analysis_id"] > printed["analysis_id"] and latest["outdated"] is None


ASKED = {
    "advice": {"batteries": [CABINET], "pv_max_kwp": 100},
    "risk": {"quick": True},
    "sensitivity": {},
    "sizing": {"power_steps": 2, "refine": False},
}


@pytest.mark.parametrize("kind", studies.declared())
def test_a_result_has_its_declared_type(db, kind):
    put_works(db, step=60, emax=0.1, capex_per_kwh=300)
    declared = studies.declared()[kind]
    result = stored.perform(db, Scenario(), declared.request.parse(ASKED[kind]))
    checked = TypeAdapter(declared.result).validate_python(result)
    beside = result.keys() - checked.keys()
    assert beside <= {
        *("analysis_id", "site", "scenario", "finished_at", "request", "inputs", "outdated"),
        *("changed_parameters", "input_fingerprint", "engine_version"),
    }
