"""Pairs and the ARBI track: a case worked by hand for each parameter."""

import pytest
from pytest import approx

from tests.support import IDEAL, columns, put_site

ARBI = IDEAL | {"procent_arbitrazu": 100}


def flows(db, prices, load=None, pv=None, step=60, **parameters):
    """Charge, or minus discharge, by step."""
    put_site(db, load or [0] * len(prices), pv, prices, step=step, **ARBI | parameters)
    steps = columns(db)
    return approx([a - b for a, b in zip(steps["charge_mwh"], steps["discharge_mwh"], strict=True)])


@pytest.mark.parametrize(
    ("pairs", "expected"), [(0, [0, 0, 0, 0]), (1, [0, 0, 1, -1]), (2, [1, -1, 1, -1])]
)
def test_cycles_per_day(db, pairs, expected):
    assert flows(db, [50, 500, 0, 600], cycles_per_day=pairs) == expected


def test_cycles_per_day_counts_hours_at_any_step(db):
    prices = [0, 10, 20, 700, 800, 900]
    assert flows(db, prices, step=15, cycles_per_day=0.6) == [0.25, 0.25, 0, 0, -0.25, -0.25]


@pytest.mark.parametrize(("least", "traded"), [(200, 1), (200.01, 0)])
def test_the_least_spread_is_met_exactly_despite_floating_point(db, least, traded):
    assert 300.15 - 100.15 < 200
    assert flows(db, [100.15, 300.15], base_min_profit_pln_mwh=least) == [traded, -traded]
    assert (columns(db)["reason"][0] == "spread_too_small") == (not traded)


def test_flat_prices_never_trade(db):
    assert flows(db, [100] * 4, base_min_profit_pln_mwh=0) == [0] * 4


def test_the_earlier_step_wins_a_tie(db):
    assert flows(db, [0, 0, 500, 500], cycles_per_day=1) == [1, 0, -1, 0]


def test_pairs_stay_within_their_day_and_charge_carries_over(db):
    prices = [900, *[400] * 22, 0, 900, 0]
    assert flows(db, prices, cycles_per_day=1) == [*[0] * 23, 1, -1, 1]


@pytest.mark.parametrize(
    ("parameters", "traded"),
    [
        ({"bonus_hrs_ch": "0", "bonus_ch_window": -50}, 1),
        ({"bonus_hrs_ch": "1", "bonus_ch_window": -50}, 0),
        ({"bonus_hrs_dis": "1", "bonus_dis_window": -50}, 1),
        ({"bonus_hrs_dis": "0", "bonus_dis_window": -50}, 0),
        ({"bonus_hrs_dis": "1", "bonus_dis_window": 60, "base_min_profit_pln_mwh": 100}, 0),
    ],
)
def test_preferred_hours_move_the_threshold(db, parameters, traded):
    assert flows(db, [0, 150], **parameters) == [traded, -traded]


@pytest.mark.parametrize(
    ("soc", "threshold", "bought"), [(0.2, 20, 0.8), (0.21, 20, 0), (0.21, 30, 0.79)]
)
def test_low_charge_makes_buying_easier(db, soc, threshold, bought):
    parameters = {"bonus_low_soc_ch": -50, "soc_initial": soc, "soc_low_threshold": threshold}
    assert flows(db, [0, 150], **parameters) == [bought, 0]


@pytest.mark.parametrize(
    ("soc", "threshold", "sold"), [(0.8, 80, 0.8), (0.79, 80, 0), (0.79, 70, 0.79)]
)
def test_high_charge_makes_selling_easier(db, soc, threshold, sold):
    parameters = {"bonus_high_soc_dis": -50, "soc_initial": soc, "soc_high_threshold": threshold}
    assert flows(db, [0, 150], **parameters) == [0, -sold]


@pytest.mark.parametrize(("to_load", "sold"), [(True, 0.7), (False, 0.2)])
def test_arbi_dis_to_load(db, to_load, sold):
    assert flows(db, [0, 500], [0, 0.5], pcc_export_mw=0.2, arbi_dis_to_load=to_load) == [1, -sold]


@pytest.mark.parametrize(
    "limit",
    [
        {"pcc_import_mw": 1},
        {"contracted_power_mw": 1},
        {"contracted_power_mw": 5, "contracted_power_with_battery_mw": 1},
    ],
)
def test_buying_stays_within_the_connection_and_the_contract(db, limit):
    assert flows(db, [0, 500], [0.7, 0], **limit) == [0.3, -0.3]
    assert columns(db)["reason"][0] == "pcc_limit"


def test_surplus_is_taken_before_the_grid(db):
    assert flows(db, [0, 500], pv=[0.25, 0.3], eta_ch=0.8, pcc_export_mw=0.5) == [1, -0.2]
    assert columns(db)["in_grid_to_arbi_net_mwh"] == approx([0.6, 0])
    detail = columns(db, "energy_soc_arbi")
    assert detail["e_arbi_ch_from_grid_cap_net_mwh"][0] == approx(0.6)
    assert detail["grid_export_used_by_surplus_mwh"] == [0.25, 0.3]


def test_arbi_saves_curtailed_energy_and_covers_unserved_load_at_any_price(db):
    assert flows(db, [9, 9], [0, 1.3], [1, 0], pcc_export_mw=0.4, pcc_import_mw=1) == [0.6, -0.3]


def test_the_tracks_share_one_inverter(db):
    parameters = {"emax": 4, "procent_arbitrazu": 50, "c_rate_ch": 0.25}
    assert flows(db, [0, 500], pv=[0.6, 0], **parameters) == [1, -0.4]
    assert columns(db)["soc_oze_mwh"] == [0.6, 0.6]


def test_oze_exports_in_a_dear_step_and_rests_in_a_cheap_one(db):
    parameters = {"emax": 2, "procent_arbitrazu": 50, "soc_initial": 0.5, "pcc_export_mw": 0.3}
    put_site(db, [0.4, 0], [0, 0.4], [0, 500], **ARBI | parameters)
    assert columns(db)["soc_oze_mwh"] == approx([0.5, 0.6])


def test_grid_charging_can_be_barred(db):
    assert flows(db, [0, 500], pv=[0.25, 0], allow_grid_charging=False) == [0.25, -0.25]


def test_export_from_the_battery_can_be_barred(db):
    assert flows(db, [0, 500], [0, 0.4], allow_battery_export=False) == [1, -0.4]
