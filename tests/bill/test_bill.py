import random

import pytest

from tests.bill.helpers import bill_of, by_month, codes, run, says, working_day
from tests.support import IDEAL, columns, put_series, put_site, refused

B23 = {"tariff": "pge_b23", "contracted_power_mw": 1}


def test_a_real_invoice_of_two_months(db):
    hours = 59 * 24
    bill = bill_of(
        db,
        [2.159 / hours] * hours,
        start="2026-01-01 00:00",
        tariff="energa_g11",
        contract="fixed",
        fixed_price_pln_mwh=611.4,
        excise_in_price=True,
        trade_fee_pln_month=16.18,
        subscription_pln_month=0.70,
    )
    invoice = {
        "energy_pln": 1320.01,
        "trade_fee_pln": 32.36,
        "network_variable_pln": 752.41,
        "quality_fee_pln": 71.68,
        "oze_fee_pln": 15.76,
        "cogeneration_fee_pln": 6.48,
        "network_fixed_pln": 23.54,
        "subscription_pln": 1.40,
        "capacity_fee_pln": 48.10,
        "total_net_pln": 2271.74,
        "vat_pln": 522.50,
        "total_gross_pln": 2794.24,
    }
    # The invoice rounds once for both months.
    assert {key: value for key, value in bill.items() if value} == pytest.approx(invoice, abs=0.021)


@pytest.mark.parametrize(
    ("peak_kwh", "other_kwh", "capacity_class", "fee"),
    [
        (3000, 1350, "K4", 658.20),
        (2850, 1530, "K3", 518.99),
        (2760, 1620, "K1", 102.94),
        (1575, 900, "K2", 172.78),
        (1000, 0, "K4", 219.40),
        (1650, 900, "K3", 300.47),
        (1725, 900, "K4", 378.47),
        (1000, 900, "K1", 37.30),
    ],
)
def test_a_days_capacity_fee(db, peak_kwh, other_kwh, capacity_class, fee):
    assert bill_of(db, working_day(peak_kwh, other_kwh), **B23)["capacity_fee_pln"] == fee
    stored = db.execute("select distinct capacity_class from output.latest_capacity_day")
    assert stored.fetchall() == [{"capacity_class": capacity_class}]


def test_free_days_pay_no_capacity_fee(db):
    # Saturday, Sunday and Epiphany.
    bill = bill_of(db, working_day(3000, 1350) * 3, start="2025-01-04 00:00", **B23)
    assert bill["capacity_fee_pln"] == 0


@pytest.mark.parametrize(
    ("year", "fee"), [(2024, 126.7 * (0.17 * 3 + 2)), (2025, 141.2 * (2 + 0.17 + 2))]
)
def test_ten_days_share_a_class_until_2024(db, year, fee):
    db.execute(
        "update input.tariff_rate set valid_from = '2024-01-01' where tariff = 'pge_b23'",
    )
    load = working_day(2000, 900) + working_day(1000, 900) + working_day(2000, 900)
    bill = bill_of(db, load, start="2024-01-09 00:00", tariff_year=year, **B23)
    assert bill["capacity_fee_pln"] == pytest.approx(fee, abs=0.005)


@pytest.mark.parametrize(
    ("yearly_kwh", "fee"),
    [(499, 4.29), (500, 10.31), (1200, 10.31), (1201, 17.18), (2800, 17.18), (2801, 24.05)],
)
def test_a_households_flat_capacity_fee(db, yearly_kwh, fee):
    load = [yearly_kwh / 8760e3] * 31 * 24
    bill = bill_of(db, load, start="2025-01-01 00:00", tariff="pge_g11", phases=1)
    assert (bill["capacity_fee_pln"], bill["network_fixed_pln"]) == (fee, 5.50)


def test_low_voltage_pays_by_class_only_above_16_kw(db):
    small = bill_of(db, working_day(150, 9), tariff="pge_c11", contracted_power_mw=0.016)
    assert small["capacity_fee_pln"] == round(24.05 / 31, 2)
    larger = run(db, contracted_power_mw=0.017)["bill"]["without_battery"]
    assert larger["capacity_fee_pln"] == 32.91


@pytest.mark.parametrize(
    ("tariff", "year", "fee"),
    [("pge_c21", 2024, 126.7), ("pge_c21", 2025, 24.00), ("pge_b21", 2024, 21.54)],
)
def test_low_voltage_has_capacity_classes_only_from_2025(db, tariff, year, fee):
    db.execute("update input.tariff_rate set valid_from = '2024-01-01'")
    site = {"tariff": tariff, "tariff_year": year, "contracted_power_mw": 1}
    assert bill_of(db, working_day(1000, 900), **site)["capacity_fee_pln"] == fee


def test_excise_on_own_generation_is_warned_of_above_1_mw_and_bears_no_vat(db):
    put_site(db, [1, 1, 1], [0, 0.5, 1], emax=0, **B23)
    assert "own_use_excise" not in codes(run(db))
    before = run(db, moc_pv_pp=1.2, excise_in_price=True)
    assert "own_use_excise" in codes(before)
    after = run(db, excise_on_own_use=True)
    assert "own_use_excise" not in codes(after)
    assert by_month(db, "own_use_excise") == [(0.6 + 1) * 5]
    assert after["bill"] == before["bill"]
    saved = [summary["economics"]["annual_generation_savings_pln"] for summary in (before, after)]
    assert saved[0] - saved[1] == pytest.approx(8 * 8760 / 3)
    db.execute("update input.produkcja set p_mw_per_mw = p_mw_per_mw / 100")
    assert "own_use_excise" not in codes(run(db, excise_on_own_use=False))


def test_excess_power_is_the_ten_largest_hours(db):
    excesses = [60, 45, 40, 30, 25, 20, 15, 10, 8, 7, 5, 2]
    load = [mw for kw in excesses for mw in (0.5, 1 + kw / 1000, 1 + kw / 2000, 0.5)]
    assert bill_of(db, load, step=15, **B23)["excess_power_pln"] == 5301.40
    assert not says(run(db), "15-minute")
    assert run(db, tariff="pge_c11")["bill"]["without_battery"]["excess_power_pln"] == 0


def test_each_month_has_its_own_excesses_and_its_share_of_the_fixed_fees(db):
    bill_of(db, [1.1] * 48, start="2024-01-31 00:00", trade_fee_pln_month=31, **B23)
    assert by_month(db, "excess_power") == [20390, 20390]
    assert by_month(db, "network_fixed") == [round(20390 / 31, 2), round(20390 / 29, 2)]
    assert by_month(db, "trade_fee") == [1, 1.07]
    assert says(run(db), "15-minute")


def test_a_month_with_a_change_of_clocks_is_one_month(db):
    assert bill_of(db, [0.5] * 743, start="2025-03-01 00:00", **B23)["network_fixed_pln"] == 20390


def test_lines_are_rounded_half_up_and_vat_is_taken_once(db):
    bill = bill_of(db, [0.001], prices=[1005], tariff="pge_g11", capacity_fee_pln_month=0)
    assert (bill["energy_pln"], bill["excise_pln"]) == (1.01, 0.01)
    assert bill["vat_pln"] == round(bill["total_net_pln"] * 0.23, 2)


def random_site(db, **parameters):
    rng, steps = random.Random(6), 4 * 24 * 6
    put_site(
        db,
        [rng.uniform(0, 1.5) for _ in range(steps)],
        [rng.uniform(0, 1.5) for _ in range(steps)],
        [rng.uniform(-200, 900) for _ in range(steps)],
        start="2025-03-28 00:00",
        step=15,
        aux_mw=0.01,
        **parameters,
    )


def test_without_a_tariff_the_bill_is_the_spot_cost(db):
    random_site(db)
    summary = run(db)
    bill, totals = summary["bill"], summary["totals"]
    assert bill["with_battery"]["total_net_pln"] == pytest.approx(totals["spot_cost_pln"], abs=0.02)
    assert bill["without_battery"]["total_net_pln"] == pytest.approx(
        totals["spot_cost_without_battery_pln"], abs=0.02
    )
    assert says(summary, "No tariff")


@pytest.mark.parametrize(
    "terms",
    [
        {"spot_factor": 1.1, "margin_pln_mwh": 40, "export_floor_pln_mwh": 0},
        {"contract": "zones", "zone_prices_pln_mwh": [600, 800, 400], "zone_clock": "wall"},
        {"contract": "fixed", "excise_in_price": True, "export_contract": "fixed"},
    ],
)
def test_the_prices_of_stage_00_add_up_to_the_lines_by_volume(db, terms):
    random_site(db, tariff="energa_b23", export_price_pln_mwh=150, **terms)
    bill, steps = run(db)["bill"]["with_battery"], columns(db)
    by_steps = sum(
        steps["grid_import_after_bess_mwh"][i] * steps["import_price_pln_mwh"][i]
        - steps["grid_export_after_bess_mwh"][i] * steps["export_price_pln_mwh"][i]
        for i in range(len(steps["dt_h"]))
    )
    others = ["capacity_fee_pln", "excess_power_pln", "network_fixed_pln", "subscription_pln"]
    assert bill["total_net_pln"] - sum(bill[k] for k in others) == pytest.approx(by_steps, abs=0.07)


def test_contract_prices_by_hand(db):
    terms = {"spot_factor": 1.1, "margin_pln_mwh": 20, "export_factor": 0.9}
    site = {"pv": [0, 1, 1], "prices": [100, 200, 10], "export_margin_pln_mwh": 30}
    bill = bill_of(db, [1, 0, 0], **site, **terms)
    assert (bill["energy_pln"], bill["export_pln"]) == (130, -150)
    assert columns(db)["curtailed_mwh"] == [0, 0, 1]  # 10 PLN earns less than the margin
    assert run(db, export_floor_pln_mwh=5)["bill"]["without_battery"]["export_pln"] == -155
    with refused(db, 'price series "rce", which does not cover'):
        run(db, export_price_series="rce")
    put_series(db, "rce", [300, 300, 300])
    summary = run(db, export_price_series="rce")
    assert summary["bill"]["without_battery"]["export_pln"] == -480
    assert summary["inputs"][-1]["series"] == "rce"


def test_zone_prices_must_fit_the_tariff(db):
    put_site(db, [1], contract="zones", zone_prices_pln_mwh=[500, 400])
    with refused(db, "set tariff as well"):
        run(db)
    with refused(db, "pge_b23 has 3, and got 2"):
        run(db, tariff="pge_b23")
    assert run(db, tariff="pge_b22")["bill"]["grid_only"]["energy_pln"] == 400


def test_a_missing_contracted_power_is_each_cases_peak_and_binds_charging(db):
    site = IDEAL | {"strategy": "price", "tariff": "pge_b21"}
    put_site(db, [0.4, 1] + [0.5] * 22, [0, 0.4] + [0] * 22, [100] + [400] * 23, **site)
    summary = run(db)
    assert summary["totals"]["peak_import_mw"] == pytest.approx(0.6)
    fixed = {case: lines["network_fixed_pln"] for case, lines in summary["bill"].items()}
    assert fixed == {"grid_only": 594.52, "without_battery": 356.71, "with_battery": 356.71}
    assert says(summary, "600.0 kW with generation, 1000.0 kW from the grid alone")


def test_a_lower_contract_holds_only_with_the_battery(db):
    site = IDEAL | {"strategy": "peak_shaving", "contracted_power_with_battery_mw": 0.69}
    put_site(db, [0.2] * 23 + [1], **site, **B23)
    bill = run(db)["bill"]
    assert bill["with_battery"]["excess_power_pln"] == 0
    saved = bill["without_battery"]["network_fixed_pln"] - bill["with_battery"]["network_fixed_pln"]
    assert saved == pytest.approx(203.90)
    bill = run(db, emax=0)["bill"]
    assert bill["with_battery"] == bill["without_battery"]


def test_the_standing_draw_is_billed_only_with_the_battery(db):
    put_site(db, [1] * 2, aux_mw=0.1, **IDEAL)
    assert {case: lines["energy_pln"] for case, lines in run(db)["bill"].items()} == {
        "grid_only": 200,
        "without_battery": 200,
        "with_battery": 220,
    }


def test_the_solvers_view_of_the_steps(db):
    put_site(db, [1] * 96 * 2, start="2024-01-07 00:00", step=15, **B23)
    query = """
        select count(*) as steps, count(capacity_period) as working,
            count(*) filter (where is_capacity_peak) as peak, count(distinct hour_utc) as hours
        from params.of_scenario('default', 'default') as p,
            util.tariff_steps(util.energy_base('default', p), p)
    """
    assert db.execute(query).fetchone() == {"steps": 192, "working": 96, "peak": 60, "hours": 48}
    run(db, tariff="pge_g11")
    assert db.execute(query).fetchone() == {"steps": 192, "working": 0, "peak": 0, "hours": 48}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"contract": "fixed"}, "trades on the TGE price"),
        ({"contract": "fixed", "fixed_price_pln_mwh": 0.8}, "0.8 looks like PLN/kWh"),
        ({"tariff": "pge_b21", "network_fixed_pln_kw_month": 18430}, "looks like PLN/MW"),
        ({"quality_fee_pln_mwh": 30}, "no effect: quality_fee_pln_mwh"),
        ({"tariff": "pge_c11", "contracted_power_mw": 1}, "C1x groups are for up to 40 kW"),
        ({"export_contract": "net_billing", "export_price_series": "fixing_i"}, "up to 50 kW"),
    ],
)
def test_warnings(db, changes, words):
    put_site(db, [1] * 4, [0.1] * 4, [100, 100, 900, 900])
    assert not says(run(db), words)
    assert says(run(db, **changes), words)


def test_the_history_names_a_change_of_rates(db):
    bill_of(db, [0.5], **B23)
    db.execute("update input.tariff_rate set network_fixed_pln_kw_month = 30")
    run(db)
    run(db)
    history = db.execute("select changed from output.run_history order by run_id")
    assert [row["changed"] for row in history] == ["first run", "new rates", "nothing"]


@pytest.mark.realdata
def test_the_plant_of_2024(energia, real_data):
    folder = real_data / "plant-2024"
    bill = energia(
        *("run", "--json", "--load", folder / "profil_kons_15min.csv"),
        *("--generation", folder / "profil_prod.csv", "--prices", folder / "ceny_rdn.csv"),
        *("--set=tariff=pge_b23", "--set=tariff_year=2026", "--set=contracted_power_mw=1.5"),
    ).json["bill"]["without_battery"]
    assert bill["network_variable_pln"] == pytest.approx(122_353, abs=1)
    assert bill["capacity_fee_pln"] == pytest.approx(389_226, abs=1)
    assert bill["excess_power_pln"] == pytest.approx(116_178, abs=1)
