import pytest

from app.db import scalar
from tests.bill.helpers import by_month, codes, run
from tests.support import IDEAL, columns, put_series, put_site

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
    assert by_month(db, "export") == [0, -0.02 * 200]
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


def prosumer(db, bought_mwh, **terms):
    """1 MWh is exported at 400 in January, and in February energy is bought at 600."""
    start = "2024-01-31 23:00"
    site = NET_BILLING | {"tariff": "pge_g11", "fixed_price_pln_mwh": 600} | terms
    put_site(db, [0, bought_mwh], [1, 0], start=start, **site)
    put_series(db, "rce", [400, 400], start)


@pytest.mark.parametrize(
    ("terms", "export_pln", "vat_relief_pln"),
    [
        ({"vat_recoverable": False}, -372.08, 0),
        ({"vat_recoverable": False, "excise_in_price": True}, -369, 0),
        ({}, -302.50, 0),
        ({"deposit_includes_vat": False}, -372.08, 0),
        ({"deposit_lowers_vat": True}, -300, 69),
        ({"deposit_lowers_vat": True, "vat_recoverable": False}, -300, 69),
    ],
)
def test_the_deposit_pays_for_energy_with_its_taxes(db, terms, export_pln, vat_relief_pln):
    prosumer(db, 0.5, **terms)
    bill = run(db)["bill"]
    assert by_month(db, "export") == [0, export_pln]
    relief = bill["grid_only"]["vat_pln"] - bill["without_battery"]["vat_pln"]
    assert relief == pytest.approx(vat_relief_pln)


@pytest.mark.parametrize(
    ("terms", "worth_pln"),
    [
        ({"vat_recoverable": False}, 492),
        ({}, 400),
        ({"deposit_includes_vat": False}, 492),
        ({"deposit_lowers_vat": True}, 492),
        ({"deposit_lowers_vat": True, "vat_recoverable": False}, 605.16),
        ({"export_contract": "spot", "export_price_series": "rce"}, 400),
        ({"export_contract": "spot", "export_price_series": "rce", "vat_recoverable": False}, 492),
    ],
)
def test_an_exported_mwh_is_worth_to_a_planner_what_the_bill_gives(db, terms, worth_pln):
    prosumer(db, 2, **terms)
    economics = run(db)["economics"]
    saved = economics["annual_generation_savings_pln"] * economics["period_years"]
    worth = scalar(
        db,
        "select util.export_worth(p, util.rates(p))"
        " from params.of_scenario('default', 'default') as p",
    )
    planned = worth * columns(db)["export_price_pln_mwh"][0]
    assert [saved, planned] == pytest.approx([worth_pln] * 2, abs=0.011)


def test_a_firm_owes_vat_out_of_a_carried_deposit_too(db):
    put_site(db, [0, 2], [1, 0], **NET_BILLING)
    put_series(db, "rce", [400, 400])
    run(db)
    assert by_month(db, "deposit_carried") == [-400]


@pytest.mark.parametrize("price_series", ["fixing_i", "rce"])
def test_each_quarter_of_rce_is_floored_before_the_hours_mean(db, price_series):
    put_site(db, [0], [1], price_series=price_series, **NET_BILLING)
    put_series(db, "rce", [100, -200, 100, -100], step=15)
    assert columns(db)["export_price_pln_mwh"] == [pytest.approx(50 * 1.23)]


def test_a_prosumer_is_warned_of_reselling(db):
    site = NET_BILLING | IDEAL | {"strategy": "price", "export_price_series": "fixing_i"}
    put_site(db, [0] * 24, prices=[100] * 12 + [900] * 12, **site | {"procent_arbitrazu": 100})
    assert "prosumer_resale" in codes(run(db))
    assert "prosumer_resale" not in codes(run(db, export_contract="spot"))
    forbidden = run(db, export_contract="net_billing", allow_battery_export=False)
    assert "prosumer_resale" not in codes(forbidden)


@pytest.mark.parametrize("vat_recoverable", [False, True])
def test_the_solver_stores_what_is_worth_more_used_than_exported(db, vat_recoverable):
    # With VAT on top, the deposit of 1.23 × 550 would look better than energy at 600.
    site = NET_BILLING | IDEAL | {"fixed_price_pln_mwh": 600, "vat_recoverable": vat_recoverable}
    put_site(db, [0, 5], [1, 0], **site)
    put_series(db, "rce", [550, 550])
    greedy, optimal = run(db), run(db, strategy="optimal")
    economics = optimal["economics"]
    assert economics["annual_savings_pln"] == greedy["economics"]["annual_savings_pln"]
    saved = economics["annual_savings_pln"] * economics["period_years"]
    assert saved == pytest.approx(50 if vat_recoverable else 61.5)
