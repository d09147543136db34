from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from app.model import runs
from app.model.scenarios import Scenario
from app.planner.pricing import price
from app.planner.solver import solve
from tests.optimal.test_properties import B23, factory
from tests.planner.sites import site
from tests.support import columns, put_site


def changed_from(problem, first, **factors):
    later = np.arange(len(problem.steps)) >= first
    changes = {
        name: getattr(problem.steps, name) * np.where(later, factor, 1)
        for name, factor in factors.items()
    }
    return replace(problem, steps=replace(problem.steps, **changes))


def saving_pln(problem):
    return price(problem).cost_pln - price(problem, solve(problem).flow_mwh).objective_pln


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("seed", range(3))
def test_it_does_not_see_load_or_generation_to_come(seed, minutes):
    problem = site(seed, 9, minutes, strategy="mpc")
    before = solve(problem).flow_mwh
    for first in np.random.default_rng(seed).integers(1, len(before) - 30, 12):
        after = solve(changed_from(problem, first, load_mwh=1.7, generation_mwh=0.2)).flow_mwh
        assert list(after[:first]) == list(before[:first])
        assert list(after) != list(before)


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("day", range(1, 8))
def test_it_does_not_see_prices_before_they_are_published(day, minutes):
    problem, per_hour = site(0, 9, minutes, strategy="mpc", plain=True), 60 // minutes
    dearer = {"import_price_pln_mwh": 9, "export_price_pln_mwh": 9}
    before = solve(problem).flow_mwh
    after = solve(changed_from(problem, 24 * day * per_hour, **dearer)).flow_mwh
    published, midnight = (24 * day - 10) * per_hour, 24 * day * per_hour
    assert list(after[:published]) == list(before[:published])
    assert list(after[published:midnight]) != list(before[published:midnight])


@pytest.mark.parametrize("minutes", [60, 30, 15])
def test_it_wins_most_of_the_optimum_and_never_exports_at_night(minutes):
    problem = site(0, 42, minutes, strategy="mpc", plain=True)
    steps = problem.steps
    is_night = (steps.capacity_period >= 0) & ~steps.is_capacity_peak
    closed = replace(steps, battery_export_limit_mwh=np.where(is_night, 0, np.inf))
    best_pln = saving_pln(replace(problem, strategy="optimal", steps=closed))
    assert 0.8 * best_pln < saving_pln(problem) < best_pln
    assert (steps.net_load_mwh + solve(problem).flow_mwh)[is_night].min() > -1e-9


def test_it_keeps_a_reserve_for_a_peak_whose_time_it_cannot_know():
    """Prices ask for an empty battery by day; each day one quarter is 0.3 MW too high."""
    problem = site(0, 40, 15, strategy="mpc", classes=False, plain=True)
    load_mw, hour = np.full(40 * 96, 0.9), problem.steps.local_hour
    load_mw[np.arange(40) * 96 + np.random.default_rng(0).integers(40, 56, 40)] = 1.5
    prices = np.where(hour < 6, 300.0, 500.0 - hour)
    steps = replace(
        problem.steps,
        load_mwh=load_mw / 4,
        generation_mwh=0 * load_mw,
        import_price_pln_mwh=prices,
        export_price_pln_mwh=0 * prices,
    )
    problem = replace(problem, steps=steps)
    import_mw = 4 * price(problem, solve(problem).flow_mwh).import_mwh
    assert (import_mw[20 * 96 :] > 1.45).sum() == 0


@pytest.mark.parametrize("strategy", ["optimal", "day_ahead", "mpc"])
def test_threads_give_the_same_schedule(strategy):
    problem = site(5, 10, strategy=strategy)
    with ThreadPoolExecutor(4) as pool:
        flows = [list(found.flow_mwh) for found in pool.map(solve, [problem] * 4)]
    assert flows == [list(solve(problem).flow_mwh)] * 4


def test_each_step_says_what_drove_it(db):
    load, pv, prices = factory(5)
    put_site(db, load, 2 * pv, prices, strategy="mpc", **B23)
    result = runs.summary(db, runs.run_scenario(db, Scenario()))
    stored = columns(db, "latest_step")
    assert set(stored["reason"]) == {"price", "class", "peak", "surplus"}
    assert columns(db)["reason"] == stored["reason"]
    for reason, charged, bought in zip(
        stored["reason"], stored["charge_mwh"], stored["charge_from_grid_mwh"], strict=True
    ):
        assert reason != "surplus" or (charged > 0 and bought == approx(0, abs=1e-8))
    assert "mpc_hourly" in [finding["code"] for finding in result["findings"]]
