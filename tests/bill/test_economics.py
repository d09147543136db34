import random

import pytest
import pyxirr
from psycopg.types.json import Jsonb

from app.db import scalar
from tests.bill.helpers import run, says
from tests.support import IDEAL, put_site, utc

SMALL = {"emax": 0.2}  # 100 kW
NO_FADE = {"degradation_year1_pct": 0, "degradation_pct_per_year": 0}
ARGUMENTS = "params.with_changes(params.defaults(), %s), %s, %s"


def economics(db, savings, discharge_mwh=40, **changes):
    values = [Jsonb(SMALL | changes), savings, discharge_mwh]
    return scalar(db, f"select util.economics({ARGUMENTS})", values)


def cash_flow(db, savings, discharge_mwh=40, **changes):
    values = [Jsonb(SMALL | changes), savings, discharge_mwh]
    rows = db.execute(f"select * from unnest(util.cash_flow({ARGUMENTS}))", values).fetchall()
    return {name: [row[name] for row in rows] for name in rows[0]}


def test_a_case_worked_by_hand(db):
    case = economics(db, 59_950, **NO_FADE)
    assert (case["capex_pln"], case["annual_opex_pln"]) == (330_000, 4950)
    assert round(case["annuity_factor"], 4) == 0.1098
    assert case["payback_years"] == 6
    assert case["npv_pln"] == pytest.approx(55_000 * 9.107914 - 330_000, abs=0.1)
    assert case["roi_pct"] == 150
    assert case["discounted_payback_years"] == pytest.approx(8.0528, abs=1e-4)
    assert case["lcos_pln_mwh"] == pytest.approx((330_000 / 9.107914 + 4950) / 40)
    assert case["cycles_per_year"] == pytest.approx(250)
    assert (case["expected_life_years"], case["replacement_years"]) == (15, [])
    assert case["fade_method"] == "none"


def test_fade(db):
    flow = cash_flow(db, 1000)
    capacities = [round(flow["capacity_kwh"][year], 1) for year in (1, 2, 5, 10, 15)]
    assert capacities == [194.0, 191.1, 182.6, 169.3, 157.0]
    assert flow["savings_pln"][1] == pytest.approx(970)
    by_cycle = cash_flow(db, 1000, degradation_pct_per_cycle=0.004, **NO_FADE)
    assert by_cycle["capacity_kwh"][10] == pytest.approx(180)


def test_a_grant_lowers_only_the_first_capex_and_growth_only_the_savings(db):
    changes = {"grant_pct": 50, "capex_fixed_pln": 70_000, "calendar_life_years": 10}
    flow = cash_flow(db, 1000, price_growth_pct=10, **changes, **NO_FADE)
    assert (flow["capex_pln"][0], flow["replacement_pln"][10]) == (200_000, 280_000)
    assert flow["opex_pln"][1:] == [6000] * 15
    assert flow["savings_pln"][1:4] == pytest.approx([1000, 1100, 1210])


@pytest.mark.parametrize(
    ("cycles", "years"), [(400, []), (600, [10]), (800, [8]), (1200, [5, 10]), (1100, [6, 11])]
)
def test_a_worn_battery_is_replaced_by_a_new_one(db, cycles, years):
    assert economics(db, 1000, cycles * 0.16)["replacement_years"] == years
    flow = cash_flow(db, 1000, cycles * 0.16)
    new = [year for year, kwh in enumerate(flow["capacity_kwh"]) if kwh == pytest.approx(194)]
    assert new == [1] + [year + 1 for year in years]


@pytest.mark.parametrize(
    ("cycles", "status"), [(319, "OK"), (320, "INFO"), (360, "WARNING"), (400, "EXCEEDED")]
)
def test_the_cycle_budget(db, cycles, status):
    assert economics(db, 1000, cycles * 0.16)["cycle_budget_status"] == status


def test_npv_and_irr_agree_with_pyxirr(db):
    rng = random.Random(6)
    for _ in range(30):
        changes = {
            "discount_rate": rng.uniform(0, 0.2),
            "project_years": rng.randint(1, 30),
            "calendar_life_years": 30,
            "price_growth_pct": rng.uniform(0, 5),
        }
        savings = rng.uniform(20_000, 400_000)
        case, flow = economics(db, savings, 20, **changes), cash_flow(db, savings, 20, **changes)
        assert case["npv_pln"] == pytest.approx(
            pyxirr.npv(changes["discount_rate"], flow["net_pln"])
        )
        assert case["irr_pct"] == pytest.approx(100 * pyxirr.irr(flow["net_pln"]), abs=1e-5)


def test_of_two_internal_rates_the_higher_is_given(db):
    assert scalar(db, "select util.irr('{-100, 230, -132}')") == pytest.approx(0.2)


def test_a_payback_that_a_replacement_undoes_does_not_count(db):
    case = economics(db, 44_950, calendar_life_years=14, replacement_cost_pct=100, **NO_FADE)
    assert case["npv_pln"] < 0
    assert case["discounted_payback_years"] is None


@pytest.mark.parametrize("savings", [4950, 0, -1000])
def test_what_never_pays_back_has_no_payback_and_no_irr(db, savings):
    case = economics(db, savings, 0)
    keys = ["payback_years", "discounted_payback_years", "irr_pct", "lcos_pln_mwh"]
    assert [case[key] for key in keys] == [None] * 4


def test_no_battery_costs_nothing(db):
    case = economics(db, 0, 0, emax=0, capex_fixed_pln=5000, discount_rate=0)
    assert (case["capex_pln"], case["npv_pln"], case["irr_pct"]) == (0, 0, None)


@pytest.mark.parametrize(
    ("start", "end", "years"),
    [
        ("2024-01-01", "2025-01-01", 1),
        ("2023-07-01", "2025-07-01", 2),
        ("2025-03-30", "2025-03-31", 23 / 8760),
        ("2024-01-01", "2025-01-02", 1 + 1 / 365),
    ],
)
def test_the_length_of_a_period(db, start, end, years):
    assert scalar(db, "select util.years(%s, %s)", [utc(start), utc(end)]) == pytest.approx(years)


def shifting_site(db, surplus_mw, **parameters):
    """A day on which the battery moves a surplus, worth nothing, to a load at 500 PLN/MWh."""
    load, pv = [0] * 23 + [1], [surplus_mw] + [0] * 23
    put_site(db, load, pv, [500] * 24, **IDEAL, pcc_export_mw=0, cycle_life=1e5, **parameters)


def yearly_savings(db, investment="battery"):
    query = "select savings_pln from output.latest_cash_flow where investment = %s order by year"
    return [row["savings_pln"] for row in db.execute(query, [investment])]


def test_fade_costs_nothing_while_the_battery_is_larger_than_the_surplus(db):
    shifting_site(db, 0.5)
    summary = run(db)
    assert summary["economics"]["fade_method"] == "simulated"
    assert yearly_savings(db)[1:] == pytest.approx([250 * 365] * 15)
    assert says(summary, "1 days, less than a year")


def test_fade_costs_its_share_of_a_battery_that_fills(db):
    shifting_site(db, 1)
    run(db)
    expected = [500 * 365 * 0.97 * 0.985**age for age in range(15)]
    assert yearly_savings(db)[1:] == pytest.approx(expected, abs=2)


def test_fade_is_scaled_and_says_so_where_it_cannot_be_simulated(db):
    db.execute(
        "create or replace function util.can_simulate_fade(p params.parameter_set)"
        " returns boolean language sql immutable return false"
    )
    shifting_site(db, 0.5)
    assert says(run(db), "scaled with the capacity")
    assert yearly_savings(db)[1] == pytest.approx(250 * 365 * 0.97)


def test_savings_count_unserved_load_and_vat_that_is_not_recovered(db):
    shifting_site(db, 0.5)
    assert run(db, vat_recoverable=False)["economics"]["annual_savings_pln"] == pytest.approx(
        250 * 1.23 * 365
    )
    case = run(db, pcc_import_mw=0.7, vat_recoverable=True)["economics"]
    assert case["annual_savings_pln"] == pytest.approx((0.3 * 10_000 + 0.2 * 500) * 365)
    by_lines = "select sum(battery_saving_pln) from output.latest_bill_by_line where is_in_savings"
    assert scalar(db, by_lines) == 3100


def test_the_whole_project_pays_only_for_generation_that_exists(db):
    put_site(db, [1] * 24, [0.8] + [0] * 23, [500] * 24, emax=0, moc_pv_pp=0.5)
    assert run(db)["economics"]["project"] is None
    summary = run(db, capex_pv_per_kwp=2000, capex_wind_per_kw=6000)
    project = summary["economics"]["project"]
    assert project["capex_pln"] == 1_000_000
    assert project["annual_savings_pln"] == pytest.approx(200 * 365)
    assert yearly_savings(db, "project")[15] == pytest.approx(200 * 365)
    assert not says(summary, "whole project")
    assert says(run(db, capex_pv_per_kwp=0), "capex_pv_per_kwp is 0")


def test_the_project_warns_of_excess_fees_that_only_the_grid_alone_would_pay(db):
    site = {"tariff": "pge_b21", "capex_pv_per_kwp": 2000, "emax": 0}
    put_site(db, [1.5] + [0.5] * 23, [0.8] + [0] * 23, contracted_power_mw=1, **site)
    assert says(run(db), "9,215 PLN are excess-power fees")
    assert not says(run(db, contracted_power_mw=1.5), "are excess-power fees")


def test_a_candidates_year_is_that_of_a_run(db):
    shifting_site(db, 0.7, tariff="pge_b23", contracted_power_mw=1)
    case = run(db)["economics"]
    year = db.execute(
        """
        select y.* from params.of_scenario('default', 'default') as p,
            util.simulate(util.energy_base('default', p), p) as result,
            util.battery_year_of(result, p,
                util.cost_pln(util.bill(result, p, '{without_battery}'), p, 'without_battery')) as y
        """
    ).fetchone()
    assert year["savings_pln"] == pytest.approx(case["annual_savings_pln"])
    assert year["discharge_mwh"] == pytest.approx(0.7 * 365)
