"""What a better contracted power saves is not the battery's."""

import pytest

from app.db import scalar
from tests.bill.helpers import run
from tests.support import IDEAL, put_site

EVENING_PEAK = [0.5] * 18 + [1.1] * 2 + [0.5] * 4
SHAVING = IDEAL | {"strategy": "peak_shaving", "tariff": "pge_b21"}
RAGGED = [1 + (hour * 37 % 101) / 100 for hour in range(24 * 45)]


def yearly_pln(db, **changes):
    query = "select sum(yearly_pln) from util.yearly_lines(%s)"
    return scalar(db, query, [run(db, **changes)["run_id"]])


@pytest.mark.parametrize("vat", [False, True])
@pytest.mark.parametrize("contracted_mw", [1.5, 3])
def test_the_cheapest_contract_and_its_saving_are_the_bills(db, contracted_mw, vat):
    put_site(db, RAGGED, tariff="pge_b23", emax=0, vat_recoverable=not vat)
    given_pln = yearly_pln(db, contracted_power_mw=contracted_mw)
    figures = run(db, contracted_power_mw=contracted_mw)["economics"]
    less, at, more = (
        yearly_pln(db, contracted_power_mw=(figures["cheapest_contract_kw"] + kw) / 1000)
        for kw in (-5, 0, 5)
    )
    assert at < min(less, more)
    assert figures["annual_contract_savings_pln"] == pytest.approx(given_pln - at, abs=0.5)


@pytest.mark.parametrize(
    ("site", "load_kw", "cheapest_kw"),
    [
        ({"tariff": "pge_c11", "contracted_power_mw": 0.035}, 22, 22),  # no fee: the peak
        ({"tariff": "pge_c11", "contracted_power_mw": 0.035}, 9, 17),
        ({"tariff": "pge_c21", "contracted_power_mw": 0.08}, 30, 41),
        ({"tariff": "pge_g11", "contracted_power_mw": 0.012}, 5, None),
    ],
)
def test_the_cheapest_contract_keeps_its_power_class(db, site, load_kw, cheapest_kw):
    put_site(db, [load_kw / 1000] * 24, emax=0, **site)
    assert run(db)["economics"]["cheapest_contract_kw"] == pytest.approx(cheapest_kw)


def test_a_contract_that_changes_with_the_battery_is_a_line_of_its_own(db):
    put_site(
        db, EVENING_PEAK * 31, **SHAVING, contracted_power_with_battery_mw=1, start="2025-01-01"
    )
    fair = run(db, contracted_power_mw=1.1)["economics"]
    oversized = run(db, contracted_power_mw=1.5)["economics"]
    assert oversized["npv_pln"] == pytest.approx(fair["npv_pln"], abs=1)
    assert fair["annual_contract_savings_pln"] == 0
    # 400 kW at 18.43 PLN a month, in a month of 31 days.
    assert oversized["annual_contract_savings_pln"] == pytest.approx(400 * 18.43 * 365 / 31)
    assert "1,100 kW would save 86,799 PLN a year with no battery" in oversized["verdict"]
    assert run(db, emax=0.001, contracted_power_with_battery_mw=1.1)["economics"]["npv_pln"] < 0


def test_under_one_contract_the_verdict_says_what_needs_no_battery(db):
    put_site(db, EVENING_PEAK * 31, **SHAVING, contracted_power_mw=1, start="2025-01-01")
    summary = run(db)
    figures, bill = summary["economics"], summary["bill"]
    saved_pln = bill["without_battery"]["total_net_pln"] - bill["with_battery"]["total_net_pln"]
    assert figures["annual_savings_pln"] == pytest.approx(saved_pln * 365 / 31)
    # Ten excesses of 100 kW cost ten times the fixed rate, and 100 kW more cost it once.
    assert figures["annual_savings_needing_no_battery_pln"] == pytest.approx(900 * 18.43 * 365 / 31)
    assert "195,299 PLN of that yearly saving need no battery" in figures["verdict"]
    assert "contract" not in run(db, contracted_power_mw=1.1)["economics"]["verdict"]


@pytest.mark.parametrize("own_contract", [{}, {"contracted_power_with_battery_mw": 1}])
def test_a_contract_that_saves_under_a_thousandth_of_the_bill_is_not_mentioned(db, own_contract):
    put_site(db, EVENING_PEAK * 31, **SHAVING, **own_contract, start="2025-01-01")
    bill_pln = run(db, contracted_power_mw=1.1)["bill"]["without_battery"]["total_net_pln"]
    for share, is_said in ((0.0009, False), (0.0011, True)):
        figures = run(db, contracted_power_mw=1.1 + share * bill_pln / 18_430)["economics"]
        assert figures["annual_contract_savings_pln"] > 100
        assert ("1,100 kW" in figures["verdict"]) == is_said


@pytest.mark.realdata
def test_a_battery_of_one_kwh_does_not_pay_on_the_plant(energia, real_data):
    plant = real_data / "plant-2024"
    files = {"load": "profil_kons", "generation": "profil_prod", "prices": "ceny_rdn"}
    given = "tariff=pge_b23 contracted_power_mw=1.826 contracted_power_with_battery_mw=1.55"
    figures = energia(
        "run",
        *(f"--{kind}={plant / name}.csv" for kind, name in files.items()),
        *(f"--set={each}" for each in [*given.split(), "emax=0.001"]),
        "--json",
    ).json["economics"]
    assert figures["npv_pln"] < 0 < 20_000 < figures["annual_contract_savings_pln"]
