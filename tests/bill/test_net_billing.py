import pytest

from app.db import scalar
from tests.bill.helpers import by_month, run
from tests.support import put_series, put_site

NET_BILLING = {"export_contract": "net_billing", "contract": "fixed", "emax": 0}


def deposit(db, energy, earned, function="deposit_paid"):
    query = f"select util.{function}(%s::numeric[], %s::numeric[], util.rates(params.defaults()))"
    return scalar(db, query, [energy, earned])


def test_the_deposit_pays_from_the_next_month_and_only_for_energy(db):
    assert deposit(db, [50, 30, -5, 100], [100, 0, 0, 40]) == [0, 30, 0, 70]


def test_the_oldest_deposit_goes_first_and_a_part_of_the_rest_is_refunded(db):
    # 80 of the first 100 are used: its 20 come back whole, but only 30 of the second 100.
    assert deposit(db, [0, 0, 80] + [0] * 12, [100, 100] + [0] * 13)[11:] == [0, 20, 30, 0]


def test_a_deposit_lapses_after_twelve_months(db):
    assert deposit(db, [0] * 12 + [10, 100], [100] + [0] * 13)[12:] == [40, 0]


def test_savings_count_the_deposit_that_pays_for_next_years_winter(db):
    energy, earned = [100, 100] + [0] * 9 + [100], [0] * 6 + [250] + [0] * 5
    assert sum(deposit(db, energy, earned)) == 100
    assert deposit(db, energy, earned, "deposit_carried") == 150


def test_an_hour_is_netted_and_export_earns_rce(db):
    start = "2024-01-31 22:00"
    load = [0.04, 0, 0, 0] + [0] * 4 + [0.01, 0.01, 0.03, 0]
    pv = [0, 0.04, 0.04, 0.04] + [0.04] * 4 + [0, 0, 0, 0.01]
    put_site(db, load, pv, start=start, step=15, **NET_BILLING)
    put_series(db, "rce", [200, -50, 200], start)
    summary = run(db)
    assert summary["totals"]["curtailed_mwh"] == 0
    assert by_month(db, "energy") == [0, 8]
    assert by_month(db, "export") == [0, pytest.approx(-0.02 * 200 * 1.23)]
    assert by_month(db, "vat") == [0, 1.84]
    run(db, deposit_lowers_vat=True)
    assert by_month(db, "vat") == [0, 0.71]


def test_new_rce_prices_queue_a_net_billing_scenario(db):
    put_site(db, [0.01], **NET_BILLING)
    put_series(db, "rce", [200])
    run(db)
    assert scalar(db, "select status from output.scenario_status") == "current"
    db.execute("update input.ceny_godzinowe set price_pln_mwh = 300 where series = 'rce'")
    assert scalar(db, "select status from output.scenario_status") == "queued"
