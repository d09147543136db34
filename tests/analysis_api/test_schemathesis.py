"""Requests generated from OpenAPI, valid and not, to every route of the service, in process.

They are seeded. ENERGIA_FUZZ_EXAMPLES sets how many each route gets, for a longer search.
"""

import os
from collections import Counter

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from app.api import create_app
from app.core.settings import ServiceSettings
from app.db import connect
from app.model import runs
from app.model.scenarios import Scenario
from app.planner.__main__ import compile_all
from tests.analysis_api.sites import BATTERY
from tests.support import put_site

EXAMPLES = int(os.environ.get("ENERGIA_FUZZ_EXAMPLES", 8))
OPERATIONS = [
    (method.upper(), path)
    for path, methods in create_app("unused").openapi()["paths"].items()
    for method in methods
]
OPERATIONS.sort(key=lambda operation: operation[0] == "DELETE")  # last, or little would be left
LOAD, PV = [10, 20, 90, 40], [80, 50, 0, 0]
SITE = {"load_kw": LOAD, "pv_generation_kw": PV}
# Generated arrays seldom have equal lengths, so generated fields are also put into these.
VALID = {
    "/dispatch": SITE | BATTERY,
    "/sizing": SITE | {"optimization": {"power_steps": 2, "refine": False}},
    "/sensitivity": SITE | BATTERY,
    "/bess/optimize": {"load_profile_kw": LOAD, "peak_shaving_threshold_kw": 60},
    "/analyze": {"consumption": LOAD, "pv_config": PV},
    "/api/profile/analyze": {"load_kwh": LOAD, "pv_generation_kwh": PV},
}

# Generated names seldom exist, so these are tried too.
EXISTING = {"site": "default", "scenario": "default", "run_id": 1, "job_id": 1, "name": "pge_b23"}


@pytest.fixture(scope="module")
def schema(common_url):
    compile_all()  # or the first request that plans would time out
    with connect(common_url) as connection:
        put_site(connection, LOAD, PV)
        runs.run_scenario(connection, Scenario())
    api = create_app(common_url, ServiceSettings(api_token=None))
    return schemathesis.openapi.from_asgi("/openapi.json", api)


def cases(operation):
    names = [parameter.name for parameter in operation.path_parameters]
    existing = {name: EXISTING[name] for name in names if name in EXISTING}
    kinds = [operation.as_strategy(path_parameters=existing)]
    if names:
        kinds.append(operation.as_strategy())
    if operation.body or operation.query:
        kinds.append(operation.as_strategy(GenerationMode.NEGATIVE, path_parameters=existing))
    if operation.path in VALID:
        kinds.insert(0, within_a_valid_body(operation))
    return st.one_of(kinds)


@st.composite
def within_a_valid_body(draw, operation):
    generated = draw(operation.as_strategy()).body
    names = draw(st.lists(st.sampled_from(sorted(generated)), max_size=4))
    body = VALID[operation.path] | {name: generated[name] for name in names}
    return operation.Case(body=body, media_type="application/json")


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_no_request_gets_a_500(schema, method, path):
    statuses = Counter()

    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(cases(schema[path][method]))
    def send(case):
        reply = case.call(base_url="http://localhost")  # any other Host stops at the guard
        statuses[reply.status_code] += 1
        case.validate_response(reply, checks=[not_a_server_error, response_schema_conformance])

    send()
    assert statuses.keys() - {401, 403}
    assert statuses[200] or path not in VALID
