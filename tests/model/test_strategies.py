"""Each rule-based strategy on a case worked by hand."""

from pytest import approx

from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.support import IDEAL, columns, put_site, refused

FULL = {"soc_initial": 1}


def flows(db, strategy, load, pv=None, prices=None, **parameters):
    """Charge, or minus discharge, by step."""
    put_site(db, load, pv, prices, **IDEAL | parameters, strategy=strategy)
    steps = columns(db)
    return approx([a - b for a, b in zip(steps["charge_mwh"], steps["discharge_mwh"], strict=True)])


def summary(db):
    return runs.summary(db, runs.run_scenario(db, Scenario()))


def test_threshold_leaves_small_deficits_to_the_grid_outside_priority_hours(db):
    parameters = FULL | {"min_deficit_mw": 0.2, "priority_hours": "2"}
    assert flows(db, "threshold", [0.2, 0.3, 0.1], **parameters) == [0, -0.3, -0.1]


def test_even_gives_each_deficit_step_the_same_share(db):
    load, pv = [0, 1, 1, 0.1, 1], [1, 0, 0, 0, 0]
    assert flows(db, "even", load, pv, eta_dis=0.8) == [1, -0.2, -0.2, -0.1, -0.2]


def test_predictive_holds_energy_for_the_dearest_deficits(db):
    prices = [100, 300, 50, 500]
    assert flows(db, "predictive", [0.6] * 4, prices=prices, **FULL) == [0, -0.4, 0, -0.6]
    assert columns(db)["reason"][0] == "reserve_held"


def test_predictive_spends_what_later_surplus_will_replace(db):
    load, pv, prices = [1, 0, 1], [0, 0.7, 0], [100, 50, 500]
    assert flows(db, "predictive", load, pv, prices, **FULL) == [-0.7, 0.7, -1]


def test_evening_releases_its_reserve_only_in_the_window(db):
    window = {"evening_start_hour": 2, "evening_end_hour": 3, "soc_min": 0.2}
    parameters = FULL | window | {"evening_reserve_fraction": 0.75}
    assert flows(db, "evening", [0.5] * 4, **parameters) == [-0.2, 0, -0.5, 0]


def test_a_reserve_gives_way_to_load_that_the_grid_cannot_serve(db):
    parameters = FULL | {"evening_reserve_fraction": 1, "pcc_import_mw": 1}
    assert flows(db, "evening", [1.25, 1], **parameters) == [-0.25, 0]


def test_price_buys_low_sells_high_and_is_greedy_between(db):
    limits = {"pcc_import_mw": 1, "pcc_export_mw": 0.3}
    assert flows(db, "price", [0.1] * 3, prices=[299, 300, 601], **limits) == [0.9, -0.1, -0.4]


def test_peak_shaving_without_generation(db):
    load = [0.5, 1.25, 0.25, 1.5, 1.75]
    assert flows(db, "peak_shaving", load, contracted_power_mw=1) == [0.5, -0.25, 0.75, -0.5, -0.5]
    run = summary(db)
    totals = run["totals"]
    assert (totals["peak_import_without_battery_mw"], totals["peak_import_mw"]) == (1.75, 1.25)
    assert (totals["peak_events_without_battery"], totals["peak_events"]) == (2, 1)
    assert (totals["cycles_peak"], totals["charge_from_generation_pct"]) == (1.25, 0)
    assert any("does not hold the peak limit" in warning for warning in run["warnings"])


def test_peak_shaving_works_on_the_net_load(db):
    assert flows(db, "peak_shaving", [0, 2], [0.3, 1], peak_limit_mw=0.5) == [0.8, -0.5]


def test_peak_shaving_needs_a_limit(db):
    put_site(db, [1], strategy="peak_shaving")
    with refused(db, "set peak_limit_mw or contracted_power_mw"):
        columns(db)


def test_stacked_keeps_a_reserve_for_peaks_and_refills_it(db):
    parameters = FULL | {"peak_limit_mw": 1, "peak_reserve_fraction": 0.4}
    load = [0.9, 1.3, 0.8, 0.5, 0.5]
    assert flows(db, "stacked", load, **parameters) == [-0.6, -0.3, 0.2, 0.1, 0]
    totals = summary(db)["totals"]
    assert (totals["cycles_oze"], totals["cycles_peak"]) == approx((0.6, 0.3))


def test_arbi_buys_within_the_peak_limit(db):
    parameters = {"emax": 2, "procent_arbitrazu": 50, "soc_initial": 0.75, "peak_limit_mw": 1}
    assert flows(db, "peak_shaving", [0.6, 0], prices=[0, 500], **parameters) == [0.4, -0.9]


def test_arbi_stands_still_when_the_strategy_opposes_it(db):
    parameters = {"emax": 2, "procent_arbitrazu": 50, "base_min_profit_pln_mwh": 100}
    put_site(db, [0, 0], None, [0, 250], **IDEAL | parameters | {"soc_initial": 0.5})
    assert columns(db)["discharge_arbi_mwh"] == [0, 1]
    scenarios.save(db, Scenario(), {"strategy": "price", "c_rate_ch": 0.1})
    assert columns(db)["charge_mwh"] == [0.2, 0.2]
    assert columns(db)["discharge_mwh"] == [0, 0]


def test_topping_up_self_discharge_does_not_keep_arbi_from_selling(db):
    parameters = FULL | {"emax": 2, "procent_arbitrazu": 50, "bess_lambda_month": 0.03}
    put_site(db, [0, 0], None, [0, 500], **IDEAL | parameters, strategy="stacked", peak_limit_mw=5)
    scenarios.save(db, Scenario(), {"peak_reserve_fraction": 1})
    assert columns(db)["discharge_arbi_mwh"][1] > 0.99
