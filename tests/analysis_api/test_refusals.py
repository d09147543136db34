import json
import math

import pytest

from app.api.arrays import running
from app.api.arrays.fields import MAX_STEPS
from app.studies.sizing import peak_shaving
from tests.analysis_api.sites import BODIES, LOAD, PLANT, STAMPS

PROFILE = "/api/profile/analyze"
LOADS = {"/bess/optimize": "load_profile_kw", "/analyze": "consumption", PROFILE: "load_kwh"}


def refusal(client, path, fields):
    body = json.dumps(BODIES[path] | fields)  # with NaN, as Python clients send it
    reply = client.post(path, content=body, headers={"Content-Type": "application/json"})
    assert reply.status_code == 422, reply.text
    assert all(cause["code"] != "uncoded" for cause in reply.json()["errors"])
    return reply.json()["detail"]


@pytest.mark.parametrize("path", BODIES)
def test_a_bad_load_is_named_with_its_place(client, path):
    name = LOADS.get(path, "load_kw")
    for bad in (math.nan, math.inf, -1, None, True, "5", 1e300):
        assert refusal(client, path, {name: [*LOAD[:5], bad, *LOAD[6:]]}).startswith(f"{name}.5: ")
    for values in ([], [1] * (MAX_STEPS + 1)):
        assert refusal(client, path, {name: values}).startswith(f"{name}: ")
    short = refusal(client, path, {"energy_price_plnmwh": [1, 2]})
    assert short == f"energy_price_plnmwh: It has 2 values, but {name} has 72."


def stamps_with(index, stamp):
    return {"timestamps": [*STAMPS[:index], stamp, *STAMPS[index + 1 :]]}


@pytest.mark.parametrize(
    ("path", "fields", "start"),
    [
        ("/dispatch", {"pv_generation_kw": [1]}, "pv_generation_kw: It has 1 "),
        ("/dispatch", {"timestamps": STAMPS[1:]}, "timestamps: It has 71 "),
        ("/dispatch", stamps_with(3, "yesterday"), "timestamps.3: "),
        ("/dispatch", stamps_with(3, 1748815200), "timestamps.3: "),
        ("/dispatch", stamps_with(3, STAMPS[2]), "timestamps.3: "),
        ("/dispatch", stamps_with(3, "2025-06-02T03:00"), "timestamps: Give all"),
        ("/dispatch", stamps_with(0, "2025-06-02T00:10Z"), "timestamps.0: "),
        ("/dispatch", stamps_with(0, "0001-01-01T00:00+02:00"), "timestamps.0: "),
        ("/dispatch", {"interval_minutes": 15}, "timestamps.1: "),
        ("/dispatch", {"interval_minutes": 7}, "interval_minutes: "),
        ("/dispatch", {"start": STAMPS[0]}, "start: "),
        ("/dispatch", {"timestamps": None, "start": "2025-03-30 02:00"}, "start: Poland's"),
        ("/dispatch", {"energy_price_plnmwh": math.nan}, "energy_price_plnmwh: "),
        ("/dispatch", {"energy_price_plnmwh": [1, math.nan]}, "energy_price_plnmwh.1: "),
        ("/dispatch", {"roundtrip_efficiency": 90}, "roundtrip_efficiency: "),
        ("/dispatch", {"soc_min": 0.9}, "soc_min (0.9) must be below soc_max"),
        ("/dispatch", {"soc_initial": 0.95}, "soc_initial (0.95) must not be above soc_max"),
        ("/dispatch", {"soc_initial": 0.05}, "soc_initial must not be below soc_min"),
        ("/dispatch", {"battery_energy_kwh": 0.2}, "battery_power_kw: At most"),
        ("/dispatch", {"battery_power_kw": 0}, "battery_power_kw: "),
        ("/dispatch", {"mode": "clever"}, "mode: Must be one of pv_surplus, load_only, "),
        ("/dispatch", {"mode": "pv_surplus", "topology": "load_only"}, "mode: "),
        ("/dispatch", {"topology": "pv_load", "pv_generation_kw": None}, "pv_generation_kw: "),
        ("/dispatch", {"mode": "load_only"}, "peak_limit_kw: "),
        ("/dispatch", {"battery_kwh": 1}, "battery_kwh: "),
        ("/dispatch", {"parameters": {"tarif": "x"}}, 'parameters: There is no parameter "tarif"'),
        ("/dispatch", {"parameters": {"opex_pct": math.nan}}, "parameters.opex_pct"),
        ("/dispatch", {"parameters": {"tariff": "\0"}}, "parameters: "),
        ("/dispatch", {"parameters": {"emax": 3}}, "parameters.emax: "),
        ("/dispatch", {"parameters": {"period_end": "2025-06-03"}}, "parameters.period_end: "),
        ("/dispatch", {"parameters": {"capex_pv_per_kwp": 1}}, "parameters.capex_pv_per_kwp: "),
        ("/dispatch", {"soc_min": 0, "parameters": {"soc_min": 0}}, "parameters.soc_min: soc_min"),
        ("/dispatch", {"parameters": {"solver_time_limit_s": 61}}, "parameters.solver_time"),
        ("/sizing", {"load_kw": [1e7] * 72}, "load_kw: The site calls for"),
        ("/sensitivity", {"battery_energy_kwh": 0}, "battery_energy_kwh: "),
        ("/sizing", {"optimization": {"objective": "joy"}}, "optimization.objective: "),
        ("/sizing", {"optimization": {"power_steps": 100}}, "optimization: power_steps"),
        ("/bess/optimize", {"depth_of_discharge": 80}, "depth_of_discharge: "),
        ("/bess/optimize", {"peak_shaving_threshold_kw": 90}, "peak_shaving_threshold_kw: No"),
        ("/analyze", {"pv_config": [1]}, "pv_config: It has 1 "),
        ("/analyze", {"pv_config": PLANT | {"tilt_deg": 91}}, "pv_config.tilt_deg: "),
        ("/analyze", {"pv_config": PLANT}, "pv_config: PVGIS gave no typical year"),
        ("/analyze", {"pv_config": [0] * 72}, "bess_config.mode: "),
        ("/analyze", {"bess_config": {"soc_max": 0.1}}, "bess_config.soc_min (0.1) must be"),
        ("/analyze", {"bess_config": {"max_power_kw": 5}}, "bess_config: min_power_kw"),
        (PROFILE, {"bess_power_kw": 5}, "bess_power_kw: "),
        (PROFILE, {"bess_efficiency": 0}, "bess_efficiency: "),
        (PROFILE, {"min_cycles_per_year": 500}, "min_cycles_per_year must not"),
        (PROFILE, {"strategy": "clever"}, "strategy: Must be one of npv_max, "),
    ],
)
def test_a_refusal_begins_with_the_requests_field(client, path, fields, start):
    assert refusal(client, path, fields).startswith(start)


def test_a_refusal_of_the_model_keeps_its_code_and_gets_the_requests_field(client):
    body = BODIES["/analyze"] | {"bess_config": {"soc_max": 0.1}}
    [cause] = client.post("/analyze", json=body).json()["errors"]
    assert cause["field"] == "bess_config.soc_min" and cause["values"]["soc_max"] == "0.1"


def test_candidates_are_limited_by_the_number_of_steps(client, monkeypatch):
    monkeypatch.setattr(running, "MAX_CANDIDATE_STEPS", 72 * 8)
    detail = refusal(client, "/sizing", {})
    assert "optimization.power_steps × optimization.durations_h may be at most 8" in detail


@pytest.mark.parametrize("path", ["/sizing", "/sensitivity", "/bess/optimize"])
def test_a_search_ends_when_its_time_is_up(client, monkeypatch, path):
    monkeypatch.setattr(running, "TIME_LIMIT_S", 0)
    monkeypatch.setattr(peak_shaving, "TIME_LIMIT_S", 0)
    assert "that a request may take" in refusal(client, path, {})
