"""Stages 01, 02 and 04 on the OZE track, worked by hand."""

import pytest
from pytest import approx

from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.support import IDEAL, columns, put_series, put_site


def totals(db):
    return runs.summary(db, runs.run_scenario(db, Scenario()))["totals"]


def test_limits_and_requests(db):
    parameters = {"c_rate_dis": 0.25, "pcc_import_mw": 3, "pcc_export_mw": 2, "cycles_per_day": 0}
    put_site(db, [0, 4, 0], pv=[0.6, 0, 9], prices=[50, 50, -1], step=30, **parameters)
    steps = columns(db, "energy_broker_detail")
    assert steps["charge_limit_mwh"] == [0.5] * 3
    assert steps["import_limit_mwh"] == [1.5] * 3
    assert steps["export_limit_mwh"] == [1, 1, 0]
    assert steps["oze_charge_request_mwh"] == [0.3, 0, 0.5]
    assert steps["oze_discharge_request_mwh"] == [0, 0.25, 0]
    assert steps["retention"][0] == approx(0.97 ** (0.5 / 744), abs=1e-15)


def test_losses_and_both_soc_limits(db):
    battery = IDEAL | {"eta_ch": 0.8, "eta_dis": 0.5, "soc_min": 0.1, "soc_max": 0.9}
    put_site(db, [0, 0, 0, 0.25, 1, 1], pv=[0.5, 0.9, 0.2, 0, 0, 0], **battery)
    steps = columns(db)
    assert steps["charge_mwh"] == approx([0.5, 0.5, 0, 0, 0, 0])
    assert steps["discharge_mwh"] == approx([0, 0, 0, 0.25, 0.15, 0])
    assert steps["soc_oze_mwh"] == approx([0.5, 0.9, 0.9, 0.4, 0.1, 0.1])
    assert steps["loss_conversion_mwh"] == approx([0.1, 0.1, 0, 0.25, 0.15, 0])
    assert steps["grid_export_after_bess_mwh"] == approx([0, 0.4, 0.2, 0, 0, 0])
    assert steps["grid_import_after_bess_mwh"] == approx([0, 0, 0, 0, 0.85, 1])
    assert steps["reason"] == [*["store_surplus"] * 2, "full", *["cover_deficit"] * 2, "empty"]
    spill = columns(db, "energy_soc_oze")["spill_oze_to_arbi_net_mwh"]
    assert spill == approx([0, 0.32, 0.16, 0, 0, 0])


def test_self_discharge_takes_its_share_in_a_month_even_below_soc_min(db):
    battery = IDEAL | {"bess_lambda_month": 0.1, "soc_min": 0.5}
    put_site(db, [1] * 743, start="2024-03-01", **battery)
    steps = columns(db)
    assert steps["soc_total_mwh"][-1] == approx(0.45)
    assert sum(steps["loss_idle_mwh"]) == approx(0.05)
    assert sum(steps["discharge_mwh"]) == 0


def test_initial_charge_and_power_limit(db):
    put_site(db, [1, 1], **IDEAL | {"soc_initial": 0.5, "c_rate_dis": 0.3})
    assert columns(db)["discharge_mwh"] == approx([0.3, 0.2])
    assert columns(db)["reason"][0] == "power_limit"


def test_the_connection_caps_both_cases(db):
    put_site(db, [0, 3], pv=[4, 0], pcc_import_mw=1.5, pcc_export_mw=2, **IDEAL)
    steps = columns(db)
    assert (steps["curtailed_mwh"], steps["curtailed_before_bess_mwh"]) == ([1, 0], [2, 0])
    assert (steps["unserved_mwh"], steps["unserved_before_bess_mwh"]) == ([0, 0.5], [0, 1.5])
    run = runs.summary(db, runs.run_scenario(db, Scenario()))
    assert run["totals"]["spot_cost_pln"] == -50
    assert any("0.500 MWh of load unserved" in warning for warning in run["warnings"])


@pytest.mark.parametrize(("curtail", "cost"), [(True, 0), (False, 40)])
def test_negative_prices(db, curtail, cost):
    put_site(db, [0], pv=[2], prices=[-20], emax=0, curtail_at_negative_price=curtail)
    assert totals(db)["spot_cost_pln"] == cost


def test_standing_draw_and_cooling_belong_to_the_battery(db):
    put_site(db, [0, 2], pv=[1.1, 0], **IDEAL | {"aux_mw": 0.1, "cooling_pct": 10})
    steps = columns(db)
    assert steps["discharge_mwh"] == approx([0, 0.81])
    assert steps["grid_import_after_bess_mwh"] == approx([0, 1.29])
    assert steps["grid_import_before_bess_mwh"] == approx([0, 2])
    scenarios.save(db, Scenario(), {"emax": 0})
    assert columns(db)["e_load_mwh"] == [0, 2]


def test_zero_capacity_changes_nothing(db):
    put_site(db, [1, 2, 1], pv=[2, 0, 0], prices=[0, 900, 10], emax=0)
    found = totals(db)
    assert found["spot_cost_pln"] == found["spot_cost_without_battery_pln"] == 1810
    assert found["cycles"] == 0
    assert set(columns(db)["reason"]) == {"no_battery"}


def test_zero_export(db):
    put_site(db, [0, 0.25], pv=[3, 0], prices=[10, 900], pcc_export_mw=0, **IDEAL)
    found = totals(db)
    assert (found["export_mwh"], found["curtailed_mwh"], found["discharge_mwh"]) == (0, 2, 0.25)


def test_no_generation(db):
    put_site(db, [1, 1], prices=[10, 900], **IDEAL | {"procent_arbitrazu": 100})
    found = totals(db)
    assert (found["spot_saving_pln"], found["self_sufficiency_pct"]) == (890, 0)
    assert found["self_consumption_pct"] is None


def test_shares_count_only_own_energy_that_reaches_the_load(db):
    put_site(db, [1, 3], pv=[4, 0], **IDEAL | {"eta_dis": 0.8})
    found = totals(db)
    assert found["self_consumption_without_battery_pct"] == 25
    assert found["self_consumption_pct"] == approx(50)
    assert found["self_sufficiency_pct"] == approx(45)
    assert found["cycles"] == approx(0.8)


def test_hourly_input_gives_the_same_totals_at_15_minutes_without_a_battery(db):
    load = [1, 0.2, 3, 0.5]
    parameters = {"emax": 0, "pcc_import_mw": 2, "pcc_export_mw": 0.5}
    put_site(db, load, pv=[0, 1.1, 0.3, 0.9], prices=[300, 20, 700, -5], **parameters)
    hourly = totals(db)
    db.execute("delete from input.konsumpcja")
    put_series(db, "load", [value for value in load for _ in range(4)], step=15)
    assert totals(db) == approx(hourly | {"steps": 16})


def test_making_up_for_self_discharge_is_not_called_storing(db):
    put_site(db, [0, 0], pv=[1, 1], **IDEAL | {"soc_initial": 0.5, "bess_lambda_month": 0.03})
    assert columns(db)["reason"] == ["store_surplus", "top_up"]
