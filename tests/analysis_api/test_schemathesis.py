"""Requests generated from OpenAPI, valid and not, to every route of the service, in process.

They are seeded. ENERGIA_FUZZ_EXAMPLES sets how many each route gets, for a longer search.
"""

import os
from collections import Counter
from contextlib import suppress

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from app import imports, runs, scenarios
from app.api import create_app
from app.db import connect
from app.settings import ServiceSettings
from tests.analysis_api.sites import BATTERY

EXAMPLES = int(os.environ.get("ENERGIA_FUZZ_EXAMPLES", 8))
OPERATIONS = [
    (method.upper(), path)
    for path, methods in create_app("unused").openapi()["paths"].items()
    for method in methods
]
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
