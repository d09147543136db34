import re

import pytest

from app.db import connect
from app.model import evaluator
from app.model.scenarios import Scenario
from app.model.sizes import Size
from app.studies.sizing.declaration import SizingRequest
from app.studies.sizing.study import size
from etl.errors import InputError
from tests.analysis.sites import (
    TARIFF,
    put_days,
    put_storing_site,
    screened,
    sized,
    stored_run,
    storing_site,
)
from tests.support import put_site, refused

SAME_AT_ANY_FADE = ("capex_pln", "annual_savings_pln", "payback_years", "cycles_per_year")


def limit(kind, value, hard=True):
    return {"constraint_type": kind, "value": value, "hard": hard}


def test_a_candidate_has_the_figures_of_a_run_at_its_size(db):
    put_days(db, **TARIFF, strategy="stacked", capex_per_kwh=900)
    with evaluator.of_scenario(db, Scenario()) as model:
        result = size(model, SizingRequest(power_steps=4, durations_h=(1, 3), refine=False))
    assert {c["fade_method"] for c in result["candidates"]} == {"simulated", "scaled", "none"}
    for finalist in (result["recommended"], *result["variants"].values()):
        assert finalist["fade_method"] == "simulated"
    for candidate in result["candidates"]:
        run = stored_run(db, **candidate["changes"])["economics"]
        assert candidate["power_kw"] == pytest.approx(run["power_kw"])
        assert candidate["energy_kwh"] == pytest.approx(run["energy_kwh"])
        exact = ("npv_pln", "irr_pct") * (candidate["fade_method"] != "scaled")
        assert all(candidate[name] == run[name] for name in SAME_AT_ANY_FADE + exact)


def test_brute_force_finds_nothing_better(db):
    """Fade is steep here, so scaling it would choose too small a battery."""
    with storing_site(db, degradation_pct_per_year=4, capex_per_kwh=800) as model:
        result = size(model, SizingRequest(power_steps=6, durations_h=(2, 4)))
        powers = [*range(100, 1900, 100), *range(610, 1000, 40)]
        sizes = [Size.lasting(power, hours) for hours in (2, 4) for power in powers]
        sizes += [Size(c["power_kw"], c["energy_kwh"]) for c in result["candidates"]]
        brute = max(
            model.changed(each.changes).evaluate()["economics"]["npv_pln"] for each in sizes
        )
        scaled = max(sizes, key=lambda each: screened(model.changed(each.changes))["npv_pln"])
    best = result["recommended"]
    assert best["npv_pln"] == pytest.approx(brute, rel=0.002)
    assert best["is_refinement"] and result["recommendation"].startswith("Buy ")
    assert scaled.energy_kwh < 0.95 * best["energy_kwh"]


def test_when_nothing_pays_it_says_at_what_price_something_would(db):
    result = sized(db, {"capex_per_kwh": 5000})
    price = result["break_even_capex_per_kwh"]
    assert result["recommended"]["energy_kwh"] == result["recommended"]["npv_pln"] == 0
    assert result["recommendation"].startswith("No battery pays at 5,000 PLN/kWh; the first")
    assert f"at {int(price):,} PLN/kWh or less" in result["recommendation"]
    assert sized(db, {"capex_per_kwh": price - 1})["recommended"]["npv_pln"] > 0
    assert not sized(db, {"capex_per_kwh": price + 1})["any_battery_pays"]


def test_it_says_when_even_free_capacity_would_not_pay(db):
    result = sized(db, {"capex_per_kw": 50_000}, objective="payback")
    assert "even if its capacity were free" in result["recommendation"]


@pytest.mark.parametrize(
    ("parameters", "asked", "edges"),
    [
        ({}, {"max_power_kw": 100, "durations_h": (1, 2)}, ["max_power", "max_duration"]),
        ({}, {"min_power_kw": 500, "durations_h": (4,)}, ["min_power"]),
        ({}, {"min_power_kw": 50, "max_power_kw": 3000, "durations_h": (4,)}, []),
        ({"capex_fixed_pln": 1e6}, {"max_power_kw": 100, "durations_h": (2,)}, ["max_power"]),
    ],
)
def test_the_edge_of_the_range_is_named(db, parameters, asked, edges):
    result = sized(db, parameters, **asked)
    assert result["edges"] == edges
    assert sum("edge of the range" in text for text in result["warnings"]) == len(edges)


@pytest.mark.parametrize(
    ("objective", "figure", "pick"),
    [
        ("payback", "payback_years", min),
        ("self_consumption", "self_consumption_pct", max),
        ("peak_reduction", "peak_reduction_kw", max),
        ("efc_utilization", "cycles_per_year", max),
    ],
)
def test_each_objective_ranks_by_its_figure(db, objective, figure, pick):
    shaving = {"strategy": "stacked", "peak_limit_mw": 1.4} if "peak" in objective else {}
    result = sized(db, shaving, objective=objective, durations_h=(1, 4))
    values = [c[figure] for c in result["candidates"] if c[figure]]
    assert len(set(values)) > 1
    assert result["recommended"][figure] == pytest.approx(pick(values))


def test_a_battery_chosen_for_another_objective_is_not_said_to_pay(db):
    result = sized(db, {"capex_per_kwh": 5000}, objective="self_consumption", durations_h=(2,))
    assert "is best for self-consumption, but it does not pay" in result["recommendation"]


def test_a_hard_budget_is_used_up_and_those_above_it_stay_visible(db):
    result = sized(db, constraints=[limit("max_capex", 500_000)], durations_h=(4,), refine=True)
    assert 470_000 < result["recommended"]["capex_pln"] <= 500_000
    feasible = [c["is_feasible"] for c in result["candidates"]]
    assert feasible == sorted(feasible, reverse=True) and not feasible[-1]
    assert not any(c["is_pareto"] for c in result["candidates"] if not c["is_feasible"])


@pytest.mark.parametrize(
    ("constraint", "said"),
    [
        (limit("max_payback", 1), "would pay .* rule out every size"),
        (limit("min_npv", 1e9), "No candidate meets the hard constraints"),
    ],
)
def test_constraints_that_leave_nothing_are_blamed(db, constraint, said):
    assert re.search(said, sized(db, constraints=[constraint], durations_h=(2,))["recommendation"])


def test_light_tries_tenths_of_the_surplus(db):
    # The surpluses are 0.25, 0.3, 0.6, 0.625, 1 (four) and 1.5 MW, the others twice each.
    result = sized(db, method="light")
    sizes = sorted((c["power_kw"], c["energy_kwh"]) for c in result["candidates"])
    assert sizes == [(100 * tenths, 200 * tenths) for tenths in range(11)]


@pytest.mark.parametrize(
    ("asked", "match"),
    [
        ({"method": "light"}, "has none"),
        ({"objective": "self_consumption"}, "generates nothing"),
        ({"method": "heuristic"}, "needs a limit"),
        ({"peak_limit_kw": 5}, "peak_limit_kw is for"),
    ],
)
def test_what_cannot_be_sized_is_refused(db, asked, match):
    put_site(db, [1] * 24)
    with refused(db, match), evaluator.of_scenario(db, Scenario()) as model:
        size(model, SizingRequest(**asked))


@pytest.mark.parametrize(
    ("asked", "match"),
    [
        ({"min_power_kw": 9, "max_power_kw": 1}, "min_power_kw must not"),
        ({"power_steps": 100}, "at most 200"),
        ({"durations_h": [0]}, "durations_h: "),
        ({"constraints": [limit("max_capex", "nan")]}, "constraints.value: .*finite"),
        ({"objectiv": "npv"}, "objectiv: "),
    ],
)
def test_a_bad_request_names_its_field(asked, match):
    with pytest.raises(InputError, match=match):
        SizingRequest.parse(asked)


def test_no_battery_is_credited_with_a_contract_that_could_be_lowered_without_one(db):
    lowered = {"tariff": "pge_b23", "contracted_power_mw": 3, "contracted_power_with_battery_mw": 2}
    result = sized(db, lowered | {"capex_per_kwh": 9000}, durations_h=(2,))
    assert not result["any_battery_pays"]
    assert "counted from the cheapest contract" in " ".join(result["notes"])


def test_more_connections_give_the_same_answer(database_url):
    request = SizingRequest(power_steps=4, durations_h=(2,))
    with connect() as db:
        put_storing_site(db)
        with evaluator.of_scenario(db, Scenario()) as model:
            alone = size(model, request)
        with evaluator.of_scenario(db, Scenario(), {}, database_url, 3) as model:
            assert size(model, request) == alone
