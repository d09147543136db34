import numpy as np
import pandas as pd
import pytest

from tests.analysis_api.sites import BODIES, FEW, LOAD, STAMPS, arrays, site

CHEAP = {"capex_per_kwh": 300}


def dispatch_of(post, candidate, body):
    size = {
        "battery_power_kw": candidate["power_kw"],
        "battery_energy_kwh": candidate["energy_kwh"],
    }
    return post("/dispatch", body | size, include_steps=False)


def test_the_recommended_size_has_the_figures_of_its_dispatch(post):
    limit = {"constraint_type": "max_capex", "value": 200_000, "hard": True}
    reply = post("/sizing", site() | CHEAP, optimization=FEW | {"constraints": [limit]})
    best = reply["recommended"]
    assert 0 < best["capex_pln"] <= 200_000
    economics = dispatch_of(post, best, site() | CHEAP)["economics"]
    assert best["npv_pln"] == pytest.approx(economics["npv_pln"])
    assert [variant["duration_h"] for variant in reply["variants"].values()] == [1, 2, 4]
    assert "> max 200,000 PLN" in reply["candidates"][-1]["violations"][0]["text"]


def test_the_tornado_moves_the_dispatch(post):
    reply = post("/sensitivity", BODIES["/sensitivity"])
    [row] = [row for row in reply["tornado"] if row["parameter"] == "roundtrip_efficiency"]
    worse = post("/dispatch", BODIES["/dispatch"], roundtrip_efficiency=0.72)
    assert row["npv_low_pln"] == pytest.approx(worse["economics"]["npv_pln"])
    even = post(
        "/dispatch", BODIES["/dispatch"], capex_per_kwh=reply["break_evens"]["capex_per_kwh"]
    )
    assert even["economics"]["npv_pln"] == pytest.approx(0, abs=1)


def test_peak_shaving_by_each_method(client, post):
    body = {
        "load_profile_kw": [100] * 10 + [450, 400] + [100] * 12,
        "peak_shaving_threshold_kw": 300,
    }
    methods = client.get("/bess/methods").json()
    assert list(methods) == ["heuristic", "lp_relaxed", "mip_full"]
    assert all(list(each) == ["name", "description", "pros", "cons"] for each in methods.values())
    rule, least, whole = (post("/bess/optimize", body, method=method) for method in methods)
    assert (rule["optimal_capacity_kwh"], rule["optimal_power_kw"]) == (416.7, 180)
    assert rule["capex_total_pln"] == pytest.approx(416.7 * 1500 + 180 * 300)
    assert rule["annual_opex_pln"] == pytest.approx(0.015 * rule["capex_total_pln"])
    assert rule["usable_capacity_kwh"] == pytest.approx(0.8 * 416.7)
    assert rule["total_annual_cycles"] == pytest.approx(365 * 250 / (0.8 * 416.7))
    assert least["optimal_capacity_kwh"] == pytest.approx(250 / 0.9**0.5 / 0.8, abs=0.2)
    assert (whole["optimal_capacity_kwh"], whole["optimal_power_kw"]) == (350, 150)
    assert rule["holds_limit"] and least["holds_limit"] and whole["holds_limit"]


def test_a_load_under_the_threshold_needs_no_battery(post):
    reply = post("/bess/optimize", {"load_profile_kw": LOAD, "peak_shaving_threshold_kw": 500})
    assert (reply["optimal_capacity_kwh"], reply["expected_lifetime_years"]) == (0, None)


@pytest.mark.parametrize(("capex_per_kwh", "pays"), [(300, True), (9000, False)])
def test_the_site_with_and_without_the_sized_battery(post, capex_per_kwh, pays):
    config = {"duration": 3, "capex_per_kwh": capex_per_kwh, "soc_min": 0.2}
    reply = post("/analyze", BODIES["/analyze"], bess_config=config)
    assert (reply["is_recommended"], reply["battery"]["duration_h"]) == (pays, 3)
    same = site() | {"energy_price_plnmwh": 800, "capex_per_kwh": capex_per_kwh, "soc_min": 0.2}
    run = dispatch_of(post, reply["battery"], same)
    for case in ("with_battery", "without_battery"):
        assert reply[case]["bill"] == run["bill"][case]
    assert reply["without_battery"]["import_mwh"] == run["totals"]["import_without_battery_mwh"]
    assert reply["battery"]["npv_pln"] == pytest.approx(run["economics"]["npv_pln"])


def test_the_profile_follows_local_months_and_hours(post):
    stamps, load, pv, _ = arrays(days=4, step_minutes=15, start="2025-03-29")
    body = {"timestamps": stamps, "load_kwh": load, "pv_generation_kwh": pv, "strategy": "npv_max"}
    own = {"bess_power_kw": 100, "bess_energy_kwh": 200, "pv_capacity_kwp": 2000}
    reply = post("/api/profile/analyze", body | own, bess_capex_per_kwh=300)

    local = pd.to_datetime(stamps, utc=True).tz_convert("Europe/Warsaw")
    balance = pd.Series(np.subtract(pv, load), local)
    march, april = reply["months"]
    assert (march["month"], march["days"], april["month"]) == ("2025-03", 3, "2025-04")
    assert april["days"] == pytest.approx(25 / 24)
    assert march["surplus_kwh"] == pytest.approx(balance["2025-03"].clip(lower=0).sum())
    assert march["daily_deficit_kwh"] == pytest.approx(-balance["2025-03"].clip(upper=0).sum() / 3)
    assert reply["period"]["direct_use_kwh"] == pytest.approx(np.minimum(pv, load).sum())
    assert reply["period"]["yield_kwh_kwp"] == pytest.approx(sum(pv) / 2000)
    means_kw = 4 * balance.groupby([local.hour, local.month]).mean()
    expected = [[means_kw.get((hour, month)) for month in range(1, 13)] for hour in range(24)]
    assert reply["heat_map_kw"] == [pytest.approx(row) for row in expected]

    front, picks = reply["pareto_front"], reply["picks"]
    assert reply["selected"] == picks["npv_max"] == front[0] != front[-1] == picks["cycles_max"]
    assert 200 <= picks["balanced"]["cycles_per_year"] <= 400
    assert reply["battery"]["economics"]["capex_pln"] == 90_000
    assert reply["info"]["changed_parameters"]["discount_rate"] == 0.08


def test_sizing_for_a_peak_takes_the_requests_limit(post):
    body = {"timestamps": STAMPS, "load_kw": LOAD, "peak_limit_kw": 210}
    reply = post("/sizing", body, optimization={"method": "lp_relaxed"})
    assert reply["recommended"]["peak_reduction_kw"] == pytest.approx(max(LOAD) - 210)


@pytest.mark.parametrize("mode", ["optimal", "day_ahead"])
def test_a_solved_mode_is_sized_by_its_programme(post, mode):
    body = site(days=2) | CHEAP | {"mode": mode}
    reply = post("/sizing", body, optimization={"refine": False})
    assert (reply["method"], reply["strategy"]) == ("lp", mode)
    economics = dispatch_of(post, reply["recommended"], body)["economics"]
    assert reply["recommended"]["npv_pln"] == pytest.approx(economics["npv_pln"])
    assert economics["npv_pln"] > 0
