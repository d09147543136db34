"""How long the site lasts in an outage, and what holding charge costs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.db import scalar
from app.model import runs, scenarios
from app.model.runs.money import outages
from app.model.scenarios import Scenario
from tests.support import IDEAL, columns, put_site

HOURS = """
    select util.hours_survived(util.simulate(util.energy_base('default', p), p), p)
    from params.of_scenario('default', 'default') as p
"""


def brute_force(steps, p):
    """Step through an outage from every step."""
    dt_h, count, size = steps["dt_h"][0], len(steps["dt_h"]), p["emax"]
    lasts = []
    for start in range(count):
        charge = steps["soc_total_mwh"][start - 1] if start else size * p["soc_initial"]
        charge, hours, at = max(0, charge - size * p["soc_min"]), 0, start
        while hours < 72:
            load, aux, made = (
                steps[f"e_{name}_mwh"][at % count] for name in ("load", "aux", "gen")
            )
            need = (load - aux) * p["critical_load_pct"] / 100 + aux - made
            if need > size * p["c_rate_dis"] * dt_h + 1e-9:
                break
            if need / p["eta_dis"] > charge + 1e-9:
                hours += dt_h * charge * p["eta_dis"] / need
                break
            stored = min(-need, size * p["c_rate_ch"] * dt_h) * p["eta_ch"]
            charge += -need / p["eta_dis"] if need > 0 else stored
            charge = min(charge, size * (p["soc_max"] - p["soc_min"]))
            hours, at = hours + dt_h, at + 1
        lasts.append(hours)
    return np.array(lasts)


@settings(max_examples=25)
@given(
    p=st.fixed_dictionaries(
        {
            "emax": st.sampled_from([3, 1, 10]),
            "c_rate_ch": st.sampled_from([0.2, 1]),
            "c_rate_dis": st.sampled_from([1, 0.2]),
            "eta_ch": st.sampled_from([0.9, 1]),
            "eta_dis": st.sampled_from([0.8, 1]),
            "soc_min": st.sampled_from([0.1, 0]),
            "soc_max": st.just(0.9),
            "soc_initial": st.just(0.7),
            "aux_mw": st.sampled_from([0.02, 0]),
            "critical_load_pct": st.sampled_from([50, 100, 20, 0]),
            "backup_reserve_fraction": st.sampled_from([0.5, 0]),
        }
    ),
    seed=st.integers(0, 999),
    minutes=st.sampled_from([60, 15]),
)
def test_survival_matches_a_brute_force(db, p, seed, minutes):
    random, hour = np.random.default_rng(seed), np.arange(0, 48, minutes / 60)
    pv = 3 * np.maximum(0, np.sin((hour - 6) / 12 * np.pi)) * random.random(len(hour))
    with db.transaction(force_rollback=True):
        load, prices = 1.2 * random.random(len(hour)), random.normal(500, 300, len(hour))
        put_site(db, load, pv, prices, "2024-01-31 00:00", minutes, **p)
        run = runs.summary(db, runs.run_scenario(db, Scenario()))
        steps, found, rows = columns(db), scalar(db, HOURS), outages(db, run["run_id"])
    lasts = brute_force(steps, p)
    assert found == pytest.approx(lasts, abs=1e-6)

    months, hours = np.array([(t.month, t.hour) for t in steps["ts_local"]]).T
    backup = run["backup"]
    assert len(rows) == 48
    for row in [backup, *backup["by_month"], *backup["by_hour"], *rows]:
        part = lasts[
            (months == row.get("month_number", months)) & (hours == row.get("local_hour", hours))
        ]
        assert row["shortest_h"] == pytest.approx(part.min(), abs=1e-5)
        for length in (1, 2, 4, 8, 24):
            assert row[f"survived_{length}h_pct"] == pytest.approx(100 * np.mean(part >= length))


def test_held_charge_that_just_suffices_survives(db):
    put_site(db, [1] * 24, **IDEAL | {"emax": 2}, backup_reserve_fraction=0.6, critical_load_pct=30)
    run = runs.summary(db, runs.run_scenario(db, Scenario()))
    assert (run["backup"]["survived_4h_pct"], run["backup"]["survived_8h_pct"]) == (100, 0)
    assert "It lasts at least 4.0 h in half of them" in run["backup"]["verdict"]
    assert any("run as an island" in warning for warning in run["warnings"])


@pytest.mark.parametrize("strategy", ["price", "optimal"])
def test_the_cost_is_the_saving_that_is_lost(db, strategy):
    put_site(db, [1] * 24, prices=[50, 50, 50, 1500, 1500, 1500] * 4, strategy=strategy)
    free = runs.summary(db, runs.run_scenario(db, Scenario()))
    scenarios.save(db, Scenario(), {"backup_reserve_fraction": 0.5})
    held = runs.summary(db, runs.run_scenario(db, Scenario()))
    lost_pln = free["economics"]["annual_savings_pln"] - held["economics"]["annual_savings_pln"]
    assert lost_pln > 1000
    assert held["backup"]["annual_cost_pln"] == pytest.approx(lost_pln, rel=1e-4)
    assert held["backup"]["median_h"] is None
