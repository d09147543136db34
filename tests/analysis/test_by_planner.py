import pytest

from app.model import evaluator
from app.model.scenarios import Scenario
from app.model.sizes import Size
from app.studies.sensitivity.declaration import SensitivityRequest
from app.studies.sensitivity.study import sensitivity
from app.studies.sizing.declaration import SizingRequest
from app.studies.sizing.study import size
from tests.analysis.sites import put_storing_site, screened, sized, stored_run, storing_site
from tests.support import put_site, refused

OPTIMAL = {"strategy": "optimal"}


@pytest.mark.parametrize("wear", [{}, {"cycle_life": 3000, "capex_per_kwh": 800, "grant_pct": 20}])
def test_the_planners_size_is_as_good_as_any(db, wear):
    with storing_site(db, **OPTIMAL, **wear) as model:
        result = size(model, SizingRequest())
        sizes = [Size.lasting(kw, h) for kw in (150, 250, 400, 600) for h in (2, 3, 4, 5, 6)]
        sizes.sort(key=lambda each: -screened(model.changed(each.changes))["npv_pln"])
        brute = max(
            model.changed(each.changes).evaluate()["economics"]["npv_pln"] for each in sizes[:5]
        )
    assert result["method"] == "lp" and len(result["candidates"]) <= 7
    assert result["recommended"]["npv_pln"] >= 0.995 * brute > 0
    assert "ceiling" in result["recommendation"]


def test_under_a_rule_strategy_it_switches_to_optimal_and_a_run_confirms_it(db):
    put_storing_site(db)
    with evaluator.of_scenario(db, Scenario()) as model:
        result = size(model, SizingRequest(method="lp"))
    run = stored_run(db, **result["recommended"]["changes"])
    assert result["strategy"] == run["parameters"]["strategy"] == "optimal"
    assert result["recommended"]["npv_pln"] == run["economics"]["npv_pln"]
    assert set(run["warnings"]) <= set(result["warnings"])


def test_it_walks_down_to_a_budget(db):
    budget = {"constraint_type": "max_capex", "value": 300_000}
    result = sized(db, OPTIMAL, constraints=[budget], refine=True)
    assert 285_000 < result["recommended"]["capex_pln"] <= 700_000


def test_at_the_highest_power_it_still_adds_capacity(db):
    """Six dear hours make capacity pay, and the dearest makes it a loss to give up power."""
    prices = ([100] * 6 + [500] * 10 + [900] * 5 + [5000] + [500] * 2) * 2
    put_site(db, [1] * 48, None, prices, **OPTIMAL, capex_per_kwh=700)
    with evaluator.of_scenario(db, Scenario()) as model:
        best = size(model, SizingRequest(max_power_kw=60))["recommended"]
        brute_pln = max(
            model.changed(Size.lasting(60, h).changes).evaluate()["economics"]["npv_pln"]
            for h in (2, 4, 6, 8)
        )
    assert best["power_kw"] == 60 and best["duration_h"] > 6
    assert best["npv_pln"] >= 0.995 * brute_pln


def test_when_nothing_pays_there_is_still_a_break_even(db):
    result = sized(db, OPTIMAL | {"capex_per_kwh": 5000})
    assert result["recommendation"].startswith("No battery pays at 5,000 PLN/kWh; the first")
    cheap = OPTIMAL | {"capex_per_kwh": result["break_even_capex_per_kwh"] - 5}
    assert sized(db, cheap)["any_battery_pays"]


def test_another_objective_needs_the_grid(db):
    assert sized(db, OPTIMAL, objective="payback", durations_h=(2,))["method"] == "grid"
    with refused(db, "For payback, use grid"):
        sized(db, OPTIMAL, method="lp", objective="payback")


def test_sensitivity_solves_again(db):
    with storing_site(db, **OPTIMAL) as model:
        rows = sensitivity(model, SensitivityRequest())["tornado"]
    with storing_site(db, **OPTIMAL, fixed_price_pln_mwh=960) as model:
        dearer = model.evaluate()["economics"]["npv_pln"]
    [price] = [row for row in rows if row["parameter"] == "energy_price"]
    assert price["npv_high_pln"] == pytest.approx(dearer)
