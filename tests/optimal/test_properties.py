"""What must hold of the solver on any site."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from app.model import evaluator, runs
from app.model.scenarios import Scenario
from app.planner import solver
from app.studies.compare import compare
from tests.model.test_invariants import PARAMETERS, STEPS, assert_lawful
from tests.support import IDEAL, columns, put_site

B23 = {"tariff": "pge_b23", "contracted_power_mw": 1.3}


def factory(length_days, seed=0, minutes=60):
    """Load, PV and prices of a day-shift plant, with some negative prices at noon."""
    random, hour = np.random.default_rng(seed), np.arange(0, 24 * length_days, minutes / 60) % 24
    sun = np.maximum(0, np.sin((hour - 6) / 12 * np.pi))
    load = 0.3 + 0.8 * ((hour >= 7) & (hour < 17)) + 0.5 * random.random(len(hour))
    prices = 450 - 450 * sun + 400 * (abs(hour - 19) < 2) + random.normal(0, 80, len(hour))
    return load, sun * random.random(len(hour)), prices


def posed(db):
    with evaluator.live(db, Scenario()) as model:
        return model.problem()


@pytest.mark.parametrize("strategy", ["optimal", "day_ahead", "mpc"])
@settings(max_examples=20)
@given(
    steps=STEPS,
    p=PARAMETERS,
    more=st.fixed_dictionaries(
        {
            "tariff": st.sampled_from(["none", "pge_b23"]),
            "forecast": st.sampled_from(["perfect", "persistence"]),
            "export_contract": st.sampled_from(["spot", "fixed"]),
            "export_price_pln_mwh": st.just(400),
            "vat_recoverable": st.booleans(),
        }
    ),
    minutes=st.sampled_from([60, 30, 15]),
    start=st.sampled_from(["2024-01-08 04:00", "2024-01-31 12:00", "2024-10-26 22:00"]),
)
def test_invariants_hold(db, strategy, steps, p, more, minutes, start):
    with db.transaction(force_rollback=True):
        put_site(db, *zip(*steps, strict=True), start, minutes, strategy=strategy, **p, **more)
        figures = runs.summary(db, runs.run_scenario(db, Scenario()))["solver"]
        soc = p["emax"] * (p["soc_min"] if p["soc_initial"] is None else p["soc_initial"])
        for step in db.execute("select * from output.latest_step order by ts_utc"):
            assert_lawful(step, soc, p)
            soc = step["soc_total_mwh"]
        if figures["objective_pln"] is not None:
            assert figures["replayed_pln"] == approx(figures["objective_pln"], abs=0.2)
            assert figures["bound_pln"] <= figures["replayed_pln"] + 0.2


@pytest.mark.parametrize(
    ("minutes", "changes"),
    [
        (60, {}),
        (60, {"vat_recoverable": False, "pcc_export_mw": 0, "aux_mw": 0.01}),
        (15, {"contracted_power_with_battery_mw": 1.1, "procent_arbitrazu": 0}),
    ],
)
def test_the_bill_is_the_objective_and_no_strategy_beats_the_bound(db, minutes, changes):
    put_site(db, *factory(4, minutes=minutes), "2024-01-30 00:00", minutes, **B23, **changes)
    lines = {line["strategy"]: line for line in compare(db, Scenario())["strategies"]}
    best, figures = lines["optimal"], lines["optimal"]["solver"]
    assert figures["replayed_pln"] == approx(figures["objective_pln"], rel=1e-5)
    assert figures["bound_pln"] <= figures["replayed_pln"] + 0.2
    assert figures["gap_pct"] < 5
    ceiling_pln = best["annual_savings_pln"] * (1 + figures["gap_pct"] / 100)
    assert len(lines) == 12
    assert max(line["annual_savings_pln"] for line in lines.values()) <= ceiling_pln


def test_days_that_share_a_class_are_planned_together(db):
    db.execute("update input.national_rate set capacity_period = 'ten_days'")
    put_site(db, *factory(7), strategy="optimal", **B23)
    figures = runs.summary(db, runs.run_scenario(db, Scenario()))["solver"]
    assert len(set(posed(db).steps.capacity_period) - {-1}) == 2
    assert figures["replayed_pln"] == approx(figures["objective_pln"], rel=1e-5)
    assert figures["bound_pln"] <= figures["replayed_pln"]


@pytest.mark.parametrize("forecast", ["perfect", "persistence"])
def test_day_ahead_does_not_see_prices_before_they_are_published(db, forecast):
    put_site(db, *factory(4), strategy="day_ahead", forecast=forecast, **B23)
    before = solver.solve(posed(db)).flow_mwh
    db.execute(
        "update input.ceny_godzinowe set price_pln_mwh = 9 * price_pln_mwh"
        " where ts_utc >= '2024-01-11 00:00+01'"
    )
    after, published = solver.solve(posed(db)).flow_mwh, 2 * 24 + 14
    assert list(after[:published]) == list(before[:published])
    assert list(after[published:72]) != approx(list(before[published:72]))


def test_optimal_does_see_them(db):
    prices = [100] + [500] * 47 + [9000]
    put_site(db, [0] * 49, prices=prices, strategy="day_ahead", wear_cost_pln_mwh=450, **IDEAL)
    assert solver.solve(posed(db)).flow_mwh[0] == 0
    assert solver.solve(replace(posed(db), strategy="optimal")).flow_mwh[0] == approx(1)


def test_persistence_does_not_see_the_load_to_come(db):
    put_site(db, *factory(4), strategy="day_ahead", forecast="persistence", **B23)
    real, changed_from = posed(db), 60
    load_mwh = real.steps.load_mwh * np.where(np.arange(96) < changed_from, 1, 0.3)
    other = replace(real, steps=replace(real.steps, load_mwh=load_mwh))
    before, after = solver.solve(real).flow_mwh, solver.solve(other).flow_mwh
    assert list(after[:changed_from]) == list(before[:changed_from])
    assert list(after) != approx(list(before))


def test_persistence_corrects_its_plan_by_the_meter(db):
    """It expects Monday's 0.5 MW at 20:00 on Tuesday, finds 0.2, and does not export the rest."""
    load, prices = [0] * 72, [100] * 72
    load[20], load[44], prices[44] = 0.5, 0.2, 900
    contract = {"export_contract": "fixed", "export_price_pln_mwh": 0, "wear_cost_pln_mwh": 1}
    put_site(
        db, load, None, prices, strategy="day_ahead", forecast="persistence", **IDEAL | contract
    )
    runs.run_scenario(db, Scenario())
    assert columns(db, "latest_step")["discharge_mwh"][44] == approx(0.2)
