"""The advice pays without other income, and shows that as variants."""

import pytest

from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.advice.sites import CONTAINER, advised, codes, put_works, rungs

OFFERED = {"reserve_mw": 0.1, "reserve_price_pln_mw_h": 1500, "dsr_pln_kw_year": 150}


def test_variants_are_what_runs_give_and_no_rung_counts_them(db):
    limits = {"pcc_import_mw": 1, "pcc_export_mw": 1}
    backup = {"backup_reserve_fraction": 0.1, "critical_load_pct": 20}
    put_works(db, days=2, step=60, **OFFERED, **limits, **backup)
    result = advised(db, batteries=[CONTAINER | {"price_pln": 130_000}])
    battery = rungs(result)["battery"]
    own = runs.summary(db, battery["run_id"])
    assert battery["pays"] and own["economics"]["other_income"] is None
    assert own["backup"]["held_kwh"] == pytest.approx(0.08 * battery["energy_kwh"])
    assert {"advice_reserve_variant", "advice_dsr_variant", "backup_lasts"} <= set(codes(result))

    assert {variant["kind"] for variant in result["variants"]} == {"reserve", "dsr"}
    scenario = Scenario(battery["site"], battery["scenario"])
    for variant in result["variants"]:
        with db.transaction(force_rollback=True):
            scenarios.save(db, scenario, variant["changes"])
            economics = runs.summary(db, runs.run_scenario(db, scenario))["economics"]
        for name in ("npv_pln", "npv_without_other_income_pln"):
            assert variant[name] - battery["npv_pln"] == pytest.approx(
                economics[name] - own["economics"]["npv_pln"], abs=1
            )


def test_a_price_without_limits_says_what_is_missing(db):
    put_works(db, days=1, step=60, reserve_price_pln_mw_h=400)
    result = advised(db, batteries=[CONTAINER])
    assert result["variants"] == [] and "advice_reserve_needs" in codes(result)
