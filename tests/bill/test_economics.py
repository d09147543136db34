import random

import pytest
import pyxirr
from psycopg.types.json import Jsonb

from app.db import scalar
from tests.bill.helpers import codes, run, says
from tests.support import IDEAL, columns, put_series, put_site, refused, utc

SMALL = {"emax": 0.2}  # 100 kW
NO_FADE = {"degradation_year1_pct": 0, "degradation_pct_per_year": 0}
P = "params.with_changes(params.defaults(), %s)"
ARGUMENTS = f"{P}, (%s, %s, '{{}}', null, null, null)::util.year_figures"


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


@pytest.mark.parametrize(
    ("changes", "residual_pln"),
    [
        ({"calendar_life_years": 10}, 231_000 / 2),
        ({"calendar_life_years": 10, "residual_value_pct": 40}, 231_000 / 5),
        ({"calendar_life_years": 4}, 231_000 / 4),
        ({"calendar_life_years": 5}, 0),
        ({"calendar_life_years": 20}, 0),  # the first battery gets no credit
    ],
)
def test_a_replacements_unused_life_is_credited_at_the_end(db, changes, residual_pln):
    flow = cash_flow(db, 1000, **changes)
    assert flow["residual_value_pln"] == pytest.approx([0] * 15 + [residual_pln])
    npv = economics(db, 1000, **changes)["npv_pln"]
    without = economics(db, 1000, **changes | {"residual_value_pct": 0})["npv_pln"]
    assert npv - without == pytest.approx(residual_pln / 1.07**15)


@pytest.mark.parametrize("tax_pct", [0, 19])
def test_the_npv_has_no_cliff_where_the_battery_just_fails_to_last(db, tax_pct):
    lasts, fails = (
        economics(db, 60_000, cycle_life=n, income_tax_pct=tax_pct) for n in (3751, 3749)
    )
    assert (lasts["replacement_years"], fails["replacement_years"]) == ([], [15])
    assert 0 < lasts["npv_pln"] - fails["npv_pln"] < 25
    assert fails["lcos_pln_mwh"] == pytest.approx(lasts["lcos_pln_mwh"], abs=0.1)


def test_a_run_names_the_residual_value_and_the_tax(db):
    shifting_site(db, 1, calendar_life_years=10, income_tax_pct=19)
    summary = run(db)
    assert says(summary, "is credited with 630,000 PLN")
    assert "after 19% income tax" in summary["economics"]["verdict"]


def test_tax_worked_by_hand(db):
    terms = {"income_tax_pct": 19, "grant_pct": 10, "calendar_life_years": 12} | NO_FADE
    flow = cash_flow(db, 59_950, **terms)
    # 297,000 over ten years; 231,000 from year 13, with its last 161,700 in year 15.
    depreciation = [0] + [29_700] * 10 + [0, 0, 23_100, 23_100, 23_100 + 161_700]
    assert flow["depreciation_pln"] == pytest.approx(depreciation)
    tax = [0] + [4807] * 10 + [10_450] * 2 + [6061] * 2 + [0.19 * (31_900 + 173_250 - 161_700)]
    assert flow["tax_pln"] == pytest.approx(tax)
    assert flow["net_pln"][12] == pytest.approx(55_000 - 231_000 - 10_450)
    assert cash_flow(db, 4950, **terms)["tax_pln"][1] == pytest.approx(-0.19 * 29_700)


@pytest.mark.parametrize("rate", [0, 0.08])
def test_the_loan_agrees_with_pyxirr_and_leaves_the_npv_alone(db, rate):
    taxed = {"income_tax_pct": 19} | NO_FADE
    terms = taxed | {"loan_share_pct": 70, "loan_rate_pct": 100 * rate, "loan_years": 8}
    case, flow = economics(db, 59_950, **terms), cash_flow(db, 59_950, **terms)
    instalment = -pyxirr.pmt(rate, 8, 231_000)
    interest = [-pyxirr.ipmt(rate, year, 8, 231_000) for year in range(1, 9)]
    equity = [-99_000, *(50_820 - instalment + 0.19 * paid for paid in interest)]
    equity += [50_820] * 2 + [44_550] * 5
    assert flow["equity_pln"] == pytest.approx(equity)
    assert sum(flow["repayment_pln"]) == pytest.approx(case["loan_pln"]) == 231_000
    assert case["annual_debt_service_pln"] == pytest.approx(instalment)
    assert case["equity_irr_pct"] == pytest.approx(100 * pyxirr.irr(equity))
    assert case["equity_npv_pln"] == pytest.approx(pyxirr.npv(0.07, equity))
    assert case["min_dscr"] == pytest.approx(50_820 / instalment)
    without = economics(db, 59_950, **taxed)
    assert (without["npv_pln"], without["min_dscr"]) == (case["npv_pln"], None)


def test_a_loan_longer_than_the_project_is_refused(db):
    assert economics(db, 1000, project_years=5)["loan_pln"] is None
    with refused(db, r"loan_years \(10\) must not be above project_years \(5\)"):
        economics(db, 1000, project_years=5, loan_share_pct=50)


def test_at_the_subscription_fee_the_supplier_earns_the_discount_rate(db):
    case = economics(db, 59_950, **NO_FADE)
    assert case["subscription_fee_pln"] == pytest.approx(330_000 / 9.107914 + 4950)
    assert case["subscriber_savings_pln"] == pytest.approx(59_950 - case["subscription_fee_pln"])
    terms = {"income_tax_pct": 19, "calendar_life_years": 9}
    fee = economics(db, 80_000, price_growth_pct=3, **terms)["subscription_fee_pln"]
    assert economics(db, fee, **terms, **NO_FADE)["irr_pct"] == pytest.approx(7)


def test_other_income_has_its_own_lines_and_an_npv_without_it(db):
    values = [Jsonb(SMALL | {"income_tax_pct": 19}), 50_000, 40]
    query = f"""select util.economics(
        {P}, (%s, %s, '{{}}', '("{{1000,500}}",{{200}})', null, null)::util.year_figures
    )"""
    case, without = scalar(db, query, values), economics(db, 50_000, income_tax_pct=19)
    assert case["npv_without_other_income_pln"] == pytest.approx(without["npv_pln"])
    assert case["subscription_fee_pln"] == pytest.approx(without["subscription_fee_pln"])
    gain = 0.81 * (1200 / 1.07 + 500 / 1.07**2)
    assert case["npv_pln"] - without["npv_pln"] == pytest.approx(gain)


def test_the_npv_is_linear_in_generations_capex_and_savings(db):
    terms = {"income_tax_pct": 19, "pv_degradation_pct_per_year": 1, "calendar_life_years": 7}
    query = f"""select util.npv_pln(
        {P}, (%s, %s, '{{}}', null, 0, ('', %s, 0, %s, 1)::util.baseline)::util.year_figures
    )"""
    less, none, more = (
        scalar(db, query, [Jsonb(SMALL | terms), 50_000, 40, sign * 70_000, sign * 900_000])
        for sign in (-1, 0, 1)
    )
    assert more - none == pytest.approx(none - less)
    assert more < none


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
    case = economics(
        db,
        44_950,
        calendar_life_years=14,
        replacement_cost_pct=100,
        residual_value_pct=0,
        **NO_FADE,
    )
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


def test_degradation_is_scaled_and_says_so_where_it_is_not_simulated(db):
    case = economics(db, 1000)
    query = "select w ->> 'code' from util.battery_warnings(%s, params.defaults()) as w"
    assert (case["fade_method"], scalar(db, query, [Jsonb(case)])) == (
        "scaled",
        "degradation_scaled",
    )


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


def test_only_pv_that_is_paid_for_degrades(db):
    site = {"emax": 0, "pv_degradation_pct_per_year": 1, "capex_wind_per_kw": 6000}
    put_site(db, [1] * 24, [0.6] + [0] * 23, [500] * 24, **site)
    put_series(db, "wiatr", [0] * 23 + [0.8])
    run(db)
    assert yearly_savings(db, "project")[1:] == pytest.approx([700 * 365] * 15)
    run(db, capex_pv_per_kwp=2000)
    expected = [(400 + 300 * 0.99**age) * 365 for age in range(15)]
    assert yearly_savings(db, "project")[1:] == pytest.approx(expected)


def test_new_pv_is_paid_for_and_credited_with_what_it_adds_to_the_installed(db):
    site = {"emax": 0, "pcc_export_mw": 0, "pv_degradation_pct_per_year": 0.5, "new_pv_mw": 0.5}
    put_site(db, [1] * 24, [0.8] + [0] * 23, [500] * 24, **site)
    summary = run(db)
    assert summary["economics"]["project"]["capex_pln"] == 500 * 2700
    expected = [0.2 * 500 * 365 * 0.995**age for age in range(15)]
    assert yearly_savings(db, "project")[1:] == pytest.approx(expected)
    assert {"assumed_pv_capex", "reactive_energy"} <= set(codes(summary))
    assert not says(summary, "whole project")

    priced = run(db, capex_new_pv_per_kwp=2000, capex_pv_per_kwp=1000)
    project = priced["economics"]["project"]
    assert (project["capex_pln"], project["annual_savings_pln"]) == (2e6, pytest.approx(500 * 365))
    assert "assumed_pv_capex" not in codes(priced)
    db.execute("update input.produkcja set p_mw_per_mw = p_mw_per_mw / 4")
    assert "profile_not_of_1_mw" in codes(run(db, capex_pv_per_kwp=0))


def test_new_pv_follows_the_first_pv_profile_that_generates(db):
    put_site(db, [1, 1], [0, 0], new_pv_mw=2, moc_pv_wz=0)
    with refused(db, "no PV profile"):
        run(db)
    put_series(db, "pv_wz", [0.1, 0.3])
    assert columns(db, "energy_base")["e_gen_mwh"] == [0.2, 0.6]
    assert "pv_wz" in [used["input"] for used in run(db)["inputs"]]
    db.execute("update input.produkcja set p_mw_per_mw = 0.5 where series = 'pv_pp'")
    assert columns(db, "energy_base")["e_gen_mwh"] == [1.5, 1.5]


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


@pytest.mark.realdata
def test_twenty_cycles_of_life_do_not_turn_the_verdict_on_the_plant_of_2024(energia, real_data):
    folder = real_data / "plant-2024"
    files = ["--load", folder / "profil_kons.csv", "--generation", folder / "profil_prod.csv"]
    files += ["--prices", folder / "ceny_rdn.csv"]
    terms = ["--set=capex_per_kwh=330", "--set=capex_per_kw=150", "--set=cycle_life=3140"]
    case = energia("run", "--json", *files, *terms).json["economics"]
    assert case["npv_pln"] == pytest.approx(92_847, abs=1)  # 93,620 at 3160, with no replacement
    assert case["npv_pln"] - case["residual_value_pln"] / 1.07**15 == pytest.approx(-111_887, abs=1)
