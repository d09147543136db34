"""No strategy uses the power or the energy that reserves and backup withhold."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.db import scalar
from app.model import evaluator, runs, scenarios
from app.model.scenarios import Scenario
from app.planner.solver import solve
from tests.support import IDEAL, columns, put_site, refused

STRATEGIES = [
    *("greedy", "threshold", "even", "predictive", "evening", "price", "peak_shaving", "stacked"),
    "timer",
    *("optimal", "day_ahead", "mpc"),
]
RESERVE = {"pcc_import_mw": 2, "pcc_export_mw": 2, "reserve_price_pln_mw_h": 300}
BATTERIES = st.fixed_dictionaries(
    {
        "emax": st.sampled_from([1, 2.5]),
        "c_rate_ch": st.sampled_from([0.25, 1]),
        "c_rate_dis": st.sampled_from([0.5, 1]),
        "soc_min": st.sampled_from([0.1, 0]),
        "soc_max": st.sampled_from([0.9, 1]),
        "soc_initial": st.sampled_from([None, 0, 0.9]),
        "procent_arbitrazu": st.sampled_from([40, 0]),
        "bess_lambda_month": st.sampled_from([0.5, 0]),
        "reserve_hours": st.sampled_from([1, 0.25]),
        "backup_reserve_fraction": st.sampled_from([0.3, 0]),
        "pcc_import_mw": st.sampled_from([2.5, 1.2]),
    }
)


def put_days(db, seed, minutes=60, **parameters):
    random, steps = np.random.default_rng(seed), 30 * 60 // minutes
    load, pv = 1.5 * random.random(steps), 3 * random.random(steps) ** 3
    prices = random.normal(500, 400, steps)
    put_site(db, load, pv, prices, step=minutes, **RESERVE | {"peak_limit_mw": 0.7} | parameters)


def posed(db):
    with evaluator.live(db, Scenario()) as model:
        return model.problem()


def test_these_are_all_the_strategies(db):
    assert sorted(scalar(db, "select array_agg(strategy) from params.strategy")) == sorted(
        STRATEGIES
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=6)
@given(
    p=BATTERIES,
    part=st.sampled_from([0.4, 0, 1]),
    seed=st.integers(0, 99),
    minutes=st.sampled_from([60, 15]),
)
def test_withheld_power_and_energy_are_never_used(db, strategy, p, part, seed, minutes):
    size, hours = p["emax"], p["reserve_hours"]
    usable = size * (p["soc_max"] - p["soc_min"])
    backup = usable * p["backup_reserve_fraction"]
    most = min(size * p["c_rate_ch"], size * p["c_rate_dis"], (usable - backup) / (2 * hours), 2)
    reserve = round(part * most, 12)
    with db.transaction(force_rollback=True):
        put_days(db, seed, minutes, strategy=strategy, reserve_mw=reserve, **p)
        runs.run_scenario(db, Scenario())
        steps = {name: np.array(v) for name, v in columns(db, "latest_step").items()}
        planned = scalar(db, "select (select flow_mwh from output.schedule)")
    assert (steps["charge_mwh"] / steps["dt_h"]).max() <= size * p["c_rate_ch"] - reserve + 1e-9
    assert (steps["discharge_mwh"] / steps["dt_h"]).max() <= size * p["c_rate_dis"] - reserve + 1e-9
    assert steps["soc_total_mwh"].max() <= size * p["soc_max"] - reserve * hours + 1e-9
    if held := backup + reserve * hours:
        assert steps["soc_total_mwh"].min() >= size * p["soc_min"] + held - 1e-9
    if planned:  # the planner knows the same limits, so the replay cuts nothing
        assert steps["charge_mwh"] - steps["discharge_mwh"] == pytest.approx(planned, abs=1e-6)


def test_the_rest_of_the_battery_is_used(db):
    withheld = {"emax": 2, "reserve_mw": 0.25, "backup_reserve_fraction": 0.25, "c_rate_dis": 0.4}
    put_site(db, [0, 1, 1, 1], [3, 0, 0, 0], **IDEAL | RESERVE | withheld)
    assert columns(db)["soc_total_mwh"] == pytest.approx([1.75, 1.2, 0.75, 0.75])


def test_the_self_discharge_of_held_charge_is_paid_for(db):
    put_site(db, [1] * 3, **IDEAL | {"backup_reserve_fraction": 0.5, "bess_lambda_month": 0.03})
    steps = columns(db)
    assert steps["soc_total_mwh"] == [0.5] * 3
    assert 730 * (steps["grid_import_after_bess_mwh"][0] - 1) == pytest.approx(0.015, rel=0.02)


@pytest.mark.parametrize("share", [0.85, 0.55])
def test_the_planner_derives_a_smaller_battery_as_sql_does(db, share):
    """At 55% it no longer holds the whole reserve."""
    battery = {"emax": 2, "c_rate_ch": 0.5, "c_rate_dis": 0.5, "soc_min": 0.1, "soc_max": 0.9}
    put_days(db, 1, strategy="optimal", reserve_mw=0.4, backup_reserve_fraction=0.2, **battery)
    derived = posed(db).with_battery(capacity_mwh=2 * share)
    flow_mwh = solve(derived).flow_mwh.tolist()
    replayed = db.execute(
        """
        select r.* from params.of_scenario('default', 'default') as p,
            util.degraded(p, %s) as aged, lateral (select util.energy_base('default', p) offset 0)
            as s (steps), unnest(util.replay(
                steps, jsonb_populate_record(aged, '{"procent_arbitrazu": 0}'), %s::float8[]
            )) as r
        """,
        [share, flow_mwh],
    ).fetchall()
    assert [r["e_load_mwh"] for r in replayed] == pytest.approx(derived.steps.load_mwh, abs=1e-12)
    assert [r["charge_mwh"] - r["discharge_mwh"] for r in replayed] == pytest.approx(
        flow_mwh, abs=1e-7
    )
    moved_mwh = np.ptp([r["soc_total_mwh"] for r in replayed])
    assert moved_mwh == pytest.approx(max(0, 1.28 * share - 0.8), abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reserve_mw": 1.5, "reserve_hours": 0.25}, "larger than the battery: its power .* 1 MW"),
        ({"reserve_mw": 0.6}, "larger than the battery: .* 0.6 MWh of charge .* is 1 MWh"),
        ({"backup_reserve_fraction": 0.5}, "less any backup charge, is 0.5 MWh"),
        ({"pcc_export_mw": None}, "set pcc_import_mw and pcc_export_mw"),
        ({"pcc_import_mw": 0.3, "pcc_export_mw": 0.2}, "larger than the grid connection"),
        ({"reserve_price_pln_mw_h": -1}, "must be a number from 0"),
        ({"dsr_pln_kw_year": -1}, "must be a number from 0"),
        ({"reserve_price_pln_mw_h": None}, 'needs a price, and the series "afrr_up" has none'),
    ],
)
def test_an_impossible_reserve_is_refused(db, changes, message):
    put_site(db, [0.1] * 4, **IDEAL, **RESERVE, reserve_mw=0.4)
    with refused(db, message):
        scenarios.save(db, Scenario(), changes)
        runs.run_scenario(db, Scenario())
