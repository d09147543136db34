"""Small cases whose best dispatch can be worked out on paper."""

import pytest
from pytest import approx

from app.db import scalar
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.support import IDEAL, columns, put_site, refused

B23 = {"tariff": "pge_b23", "tariff_year": 2026}


def run(db, load, pv=None, prices=None, **given):
    put_site(db, load, pv, prices, **IDEAL | {"strategy": "optimal"} | given)
    return runs.summary(db, runs.run_scenario(db, Scenario()))


def flows(db):
    steps = columns(db, "latest_step")
    return [c - d for c, d in zip(steps["charge_mwh"], steps["discharge_mwh"], strict=True)]


@pytest.mark.parametrize("strategy", ["optimal", "day_ahead"])
def test_buys_low_and_sells_high_with_the_whole_battery(db, strategy):
    prices = [300, 100, 500, 200, 900]
    result = run(db, [0.2] * 5, prices=prices, strategy=strategy, procent_arbitrazu=50)
    assert flows(db) == approx([0, 1, -1, 1, -1])
    assert result["totals"]["spot_saving_pln"] == approx(1100)
    assert result["totals"]["cycles_arbi"] == 0
    assert result["parameters"]["procent_arbitrazu"] == 50


def test_wear_skips_the_cycle_that_earns_less(db):
    result = run(db, [0.2] * 4, prices=[100, 500, 200, 900], wear_cost_pln_mwh=350)
    assert flows(db) == approx([1, 0, 0, -1])
    assert result["solver"]["objective_pln"] == approx(0.2 * 1700 - 800 + 350)
    assert result["solver"]["gap_pln"] == approx(0, abs=0.01)


def test_a_full_battery_does_not_burn_energy_at_a_negative_price(db):
    result = run(db, [1], prices=[-100], soc_initial=1, eta_ch=0.5, eta_dis=0.5)
    assert flows(db) == [0]
    assert result["solver"]["objective_pln"] == approx(-100)


def test_the_meter_does_not_import_and_export_at_once(db):
    """Export pays 500 and import costs 100: only what passes through the cells earns that."""
    result = run(db, [0] * 4, export_contract="fixed", export_price_pln_mwh=500)
    assert flows(db) == approx([1, -1, 1, -1])
    assert result["bill"]["with_battery"]["total_net_pln"] == approx(-800)


def test_permissions_bind_the_solver(db):
    closed = {"allow_grid_charging": False, "allow_battery_export": False}
    run(db, [0, 0, 0.3, 0.5], [0.6, 0, 0, 0], [100, 50, 900, 700], **closed)
    assert flows(db) == approx([0.6, 0, -0.3, -0.3])


@pytest.mark.parametrize("strategy", ["optimal", "day_ahead"])
def test_an_impossible_limit_leaves_load_unserved(db, strategy):
    result = run(db, [0.5, 3], pcc_import_mw=1, strategy=strategy)
    assert result["totals"]["unserved_mwh"] == approx(1.5)
    assert any("unserved" in warning for warning in result["warnings"])


def test_excess_power_is_shaved_before_a_dear_hour_is_covered(db):
    result = run(db, [0, 1, 2], prices=[100, 2000, 100], contracted_power_mw=1.4, **B23)
    assert flows(db) == approx([1, -0.4, -0.6])
    assert result["bill"]["with_battery"]["excess_power_pln"] == 0
    assert result["bill"]["without_battery"]["excess_power_pln"] == approx(600 * 20.39)


@pytest.mark.parametrize("strategy", ["optimal", "day_ahead"])
@pytest.mark.parametrize("scale", [1, 0.02])
def test_a_class_won_at_its_very_limit_survives_the_replay(db, strategy, scale):
    """Wear bars any discharge, so it buys at night just the x of 0.19 = 1.05 (1.53 + x) / 9."""
    load = [0.17 * scale] * 7 + [0.19 * scale] * 15 + [0.17 * scale] * 2
    given = {"contracted_power_mw": 2, "wear_cost_pln_mwh": 9000, "emax": scale, **B23}
    result = run(db, load, strategy=strategy, allow_battery_export=False, **given)
    day = db.execute(
        "select * from output.latest_capacity_day where bill_case = 'with_battery'"
    ).fetchone()
    assert day["capacity_class"] == "K1"
    assert day["delta"] == approx(0.05, abs=1e-4)
    assert result["totals"]["charge_mwh"] == approx(scale * (0.19 * 9 / 1.05 - 1.53), rel=1e-3)


def test_no_battery_needs_no_solve(db):
    result = run(db, [1, 1], prices=[100, 900], emax=0)
    assert result["totals"]["spot_saving_pln"] == 0
    assert result["solver"]["gap_pln"] is None


def test_net_billing_is_said_to_be_approximate(db):
    contract = {"export_contract": "net_billing", "export_price_series": "fixing_i"}
    result = run(db, [0.001] * 3, [0.004, 0, 0], emax=0.01, tariff="pge_g11", **contract)
    assert any("no gap can be given" in warning for warning in result["warnings"])
    assert result["solver"]["bound_pln"] is None


def status(db):
    return scalar(db, "select status from output.schedule_status where scenario = 'default'")


def test_plain_sql_never_publishes_a_missing_or_stale_schedule(db):
    put_site(db, [1, 1], prices=[100, 900], strategy="optimal", **IDEAL)
    assert status(db) == "no_schedule"
    assert columns(db)["reason"] == ["no_schedule"] * 2
    with refused(db, "no schedule yet"):
        db.execute("select output.run_scenario()")

    runs.run_scenario(db, Scenario())
    assert status(db) == "current"
    assert columns(db)["discharge_mwh"] == approx([0, 1])
    assert columns(db)["reason"] == columns(db, "latest_step")["reason"]
    db.execute("select output.run_scenario()")

    db.execute("update input.ceny_godzinowe set price_pln_mwh = 1000 - price_pln_mwh")
    notices = []
    db.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    assert columns(db, "energy_soc_oze")["discharge_oze_mwh"] == approx([0, 1])
    assert "schedule_out_of_date" in notices[0]
    assert columns(db)["reason"] == [status(db)] * 2 == ["schedule_out_of_date"] * 2
    with refused(db, "have changed since"):
        db.execute("select output.run_scenario()")
    runs.run_scenario(db, Scenario())
    assert flows(db) == [0, 0]


def test_the_dashboards_role_can_read_a_replay(db):
    run(db, [1, 1], prices=[100, 900])
    db.execute("set local role energia_reader; set local transaction_read_only = on")
    assert columns(db)["discharge_mwh"] == approx([0, 1])
    assert status(db) == "current"


def test_selling_at_night_for_a_class_is_warned_of(db):
    load = [0.3] * 7 + [0.6] * 15 + [0.3] * 2
    result = run(db, load, contracted_power_mw=2, emax=0.8, **B23)
    assert any(finding["code"] == "night_export" for finding in result["findings"])
    scenarios.save(db, Scenario(), {"allow_battery_export": False})
    result = runs.summary(db, runs.run_scenario(db, Scenario()))
    assert not any(finding["code"] == "night_export" for finding in result["findings"])


def test_a_schedule_outlasts_a_change_of_the_investment_only(db):
    run(db, [1, 1], prices=[100, 900])
    solved_at = scalar(db, "select solved_at from output.schedule")
    scenarios.save(db, Scenario(), {"capex_per_kwh": 900})
    runs.run_scenario(db, Scenario())
    assert scalar(db, "select solved_at from output.schedule") == solved_at
    scenarios.save(db, Scenario(), {"eta_ch": 0.9})
    assert status(db) == "schedule_out_of_date"


def test_a_simulation_by_value_never_finds_an_earlier_schedule(db):
    run(db, [1, 1], prices=[100, 900])
    columns(db)
    case = "from params.of_scenario('default', 'default') as p"
    with refused(db, "needs a schedule"):
        db.execute(f"select util.simulate(util.energy_base('default', p), p) {case}")
    with refused(db, "3 values for 2 steps"):
        db.execute(f"select util.replay(util.energy_base('default', p), p, '{{1,0,0}}') {case}")


def test_a_battery_out_of_all_proportion_still_gets_a_schedule(db):
    load = [0.1 * (hour % 3) for hour in range(30)]
    result = run(db, load, load[::-1], [-1e5] * 30, emax=1e-9, c_rate_ch=100, eta_ch=0.9)
    assert result["solver"]["gap_pln"] < 0.1
