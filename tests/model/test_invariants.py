"""The model's laws hold on random sites, and the check that guards a run can fire."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from psycopg.types.json import Jsonb
from pytest import approx

from app.db import scalar, translated_errors
from app.model import runs
from app.model.scenarios import Scenario
from etl.errors import OperationError
from tests.support import IDEAL, columns, put_site

RULES = [
    *("greedy", "threshold", "even", "predictive", "evening", "price", "peak_shaving", "stacked"),
    "timer",
]
TOLERANCE = 1e-9


def between(low, high):
    return st.integers(int(low * 100), int(high * 100)).map(lambda hundredths: hundredths / 100)


STEPS = st.lists(
    st.tuples(between(0, 3), between(0, 3), between(-300, 1200)), min_size=8, max_size=40
)
PARAMETERS = st.fixed_dictionaries(
    {
        "emax": between(0, 6),
        "procent_arbitrazu": st.sampled_from([50, 0, 30, 100]),
        "eta_ch": between(0.5, 1),
        "eta_dis": between(0.5, 1),
        "c_rate_ch": between(0.1, 2),
        "c_rate_dis": between(0.1, 2),
        "bess_lambda_month": between(0, 0.9),
        "soc_min": between(0, 0.4),
        "soc_max": between(0.6, 1),
        "soc_initial": st.none() | between(0, 0.6),
        "aux_mw": between(0, 0.1),
        "cooling_pct": between(0, 5),
        "cycles_per_day": between(0, 12),
        "base_min_profit_pln_mwh": between(0, 400),
        "bonus_low_soc_ch": between(-200, 0),
        "bonus_high_soc_dis": between(-200, 0),
        "arbi_dis_to_load": st.booleans(),
        "pcc_import_mw": st.none() | between(0, 3),
        "pcc_export_mw": st.none() | st.just(0) | between(0, 3),
        "contracted_power_mw": st.none() | between(0, 3),
        "curtail_at_negative_price": st.booleans(),
        "allow_grid_charging": st.booleans(),
        "allow_battery_export": st.booleans(),
        "peak_limit_mw": between(0, 3),
    }
)


def assert_lawful(step, soc_before, p):
    """Written apart from the SQL check, so that the two cannot share a mistake."""
    imported, exported = step["grid_import_after_bess_mwh"], step["grid_export_after_bess_mwh"]
    charge, discharge, hours = step["charge_mwh"], step["discharge_mwh"], step["dt_h"]
    net_load = step["e_load_mwh"] - step["e_gen_mwh"]
    supplied = imported + discharge + step["unserved_mwh"]
    assert supplied - exported - charge - step["curtailed_mwh"] == approx(net_load, abs=TOLERANCE)
    stored = charge - discharge - step["loss_conversion_mwh"] - step["loss_idle_mwh"]
    assert step["soc_total_mwh"] - soc_before == approx(stored, abs=TOLERANCE)
    assert (
        min(value for name, value in step.items() if name.endswith("_mwh") and "pln" not in name)
        >= 0
    )
    assert min(imported, exported) == min(charge, discharge) == 0
    assert step["soc_total_mwh"] <= p["soc_max"] * p["emax"] + TOLERANCE
    assert charge <= p["c_rate_ch"] * p["emax"] * hours + TOLERANCE
    assert discharge <= p["c_rate_dis"] * p["emax"] * hours + TOLERANCE
    assert p["pcc_import_mw"] is None or imported <= p["pcc_import_mw"] * hours + TOLERANCE
    assert p["pcc_export_mw"] is None or exported <= p["pcc_export_mw"] * hours + TOLERANCE
    if charge > TOLERANCE:
        assert step["unserved_mwh"] <= TOLERANCE
        if p["contracted_power_mw"] is not None:
            assert imported <= p["contracted_power_mw"] * hours + TOLERANCE
        assert p["allow_grid_charging"] or imported <= TOLERANCE
    if discharge > TOLERANCE:
        assert step["curtailed_mwh"] <= TOLERANCE
        assert p["allow_battery_export"] or exported <= TOLERANCE


@pytest.mark.parametrize("strategy", RULES)
@settings(max_examples=25)
@given(
    steps=STEPS,
    p=PARAMETERS,
    minutes=st.sampled_from([60, 30, 15]),
    start=st.sampled_from(["2024-01-08 12:00", "2024-03-30 20:00", "2024-10-26 22:00"]),
)
def test_invariants_hold(db, strategy, steps, p, minutes, start):
    with db.transaction(force_rollback=True):
        put_site(db, *zip(*steps, strict=True), start, minutes, strategy=strategy, **p)
        run_id = runs.run_scenario(db, Scenario())
        rows = db.execute(
            "select * from output.run_step where run_id = %s order by ts_utc", [run_id]
        )
        soc = p["emax"] * (p["soc_min"] if p["soc_initial"] is None else p["soc_initial"])
        for step in rows:
            assert_lawful(step, soc, p)
            soc = step["soc_total_mwh"]


@pytest.mark.parametrize(
    ("invariant", "damage"),
    [
        (None, {}),
        ("a value is missing", {"curtailed_mwh": None}),
        ("energy balance", {"unserved_mwh": 1e-8}),
        ("a value is missing", {"e_load_mwh": "NaN"}),
        ("energy balance", {"curtailed_mwh": "NaN"}),
        ("battery balance", {"loss_idle_mwh": 1e-8}),
        ("state of charge above soc_max", {"soc_oze_mwh": 1.01}),
        ("state of charge above soc_max", {"soc_arbi_mwh": 0.01}),
        ("discharged below soc_min", {"soc_oze_mwh": 0.09}),
        ("power limit", {"discharge_mwh": 1.01}),
        ("power limit", {"charge_mwh": 1.01}),
        ("PCC limit", {"grid_import_after_bess_mwh": 5.01}),
        ("PCC limit", {"grid_export_after_bess_mwh": 5.01}),
        ("a flow is negative", {"curtailed_mwh": -0.01}),
        ("import and export", {"grid_export_after_bess_mwh": 0.01}),
        ("charge and discharge", {"charge_mwh": 0.01}),
    ],
)
def test_each_check_fires_on_a_bad_row(db, invariant, damage):
    limits = {"soc_min": 0.1, "soc_initial": 0.5, "pcc_import_mw": 5, "pcc_export_mw": 5}
    put_site(db, [1], **IDEAL | limits)
    broken = scalar(
        db,
        """
        select array(select invariant from util.broken_invariants(
            array[jsonb_populate_record(null::util.summary_step, to_jsonb(step) || %s)],
            params.of_scenario('default', 'default')
        )) from output.energy_store_summary as step
        """,
        [Jsonb(damage)],
    )
    assert invariant in broken if invariant else broken == []


def test_a_run_that_breaks_a_law_is_not_published(db):
    put_site(db, [1])
    db.execute(
        "create or replace function util.flow(mwh double precision) returns double precision"
        " language sql immutable return 0"
    )
    assert columns(db)["grid_import_after_bess_mwh"] == [0]
    with (
        pytest.raises(OperationError, match="energy balance"),
        translated_errors(),
        db.transaction(),
    ):
        runs.run_scenario(db, Scenario())
    assert scalar(db, "select count(*) from output.run") == 0
