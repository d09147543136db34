"""A period with part months is billed as its invoices are, and scaled as a year can be billed."""

import pytest
from pytest import approx

from tests.bill.helpers import run
from tests.support import IDEAL, put_site

RATE = 18.43  # of pge_b21, in PLN a month for each kW
SITE = IDEAL | {"tariff": "pge_b21", "contracted_power_mw": 1, "strategy": "peak_shaving"}


def load_with(excesses_kw):
    """A day for each excess over 1 MW, which lasts one hour."""
    return [mw for kw in excesses_kw for mw in [0.5] * 18 + [1 + kw / 1000] + [0.5] * 5]


def yearly_lines(db, summary):
    rows = db.execute("select * from util.yearly_lines(%s)", [summary["run_id"]])
    return {row["line"]: row["yearly_pln"] for row in rows}


@pytest.mark.parametrize(
    ("start", "excesses_kw", "invoiced_kw", "yearly_kw"),
    [
        # A fifth of June counts its two largest.
        ("2025-06-02", [10, 60, 20, 50, 30, 40], 210, 12 * 5 * (60 + 50)),
        # Five days count one and two thirds.
        ("2025-06-02", [10, 60, 20, 30, 0], 120, 12 * 6 * (60 + 30 * 2 / 3)),
        # One excess in ten days is three a month.
        ("2025-06-02", [40] + [0] * 9, 40, 36 * 40),
        # 4/30 of June and 4/31 of July, with an excess every day.
        ("2025-06-27", [70] * 8, 560, 120 * 70),
        # All May, and a tenth of June: ten excesses and one in 1.1 months.
        ("2025-05-01", [10] * 31 + [50, 20, 20], 190, 12 * (100 + 50) / 1.1),
        # A year from the middle of a month has thirteen invoices.
        ("2025-06-16", [70] * 365, 130 * 70, 120 * 70),
    ],
)
def test_a_part_month_counts_its_share_of_the_ten(db, start, excesses_kw, invoiced_kw, yearly_kw):
    put_site(db, load_with(excesses_kw), start=start, **SITE | {"emax": 0}, trade_fee_pln_month=50)
    summary = run(db)
    lines = yearly_lines(db, summary)
    assert summary["bill"]["with_battery"]["excess_power_pln"] == approx(invoiced_kw * RATE)
    assert lines["excess_power"] == approx(yearly_kw * RATE)
    billed_pln = summary["bill"]["with_battery"]["trade_fee_pln"]
    assert lines["trade_fee"] == approx(billed_pln / summary["economics"]["period_years"])


@pytest.mark.parametrize(("start", "days"), [("2025-02-01", 28), ("2025-03-01", 61)])
def test_whole_months_are_scaled_by_their_hours(db, start, days):
    load = load_with([70] * days)
    put_site(
        db, load[: 24 * days - (days == 61)], start=start, **SITE | {"emax": 0}
    )  # clocks change
    summary = run(db, vat_recoverable=False)
    billed, years = summary["bill"]["with_battery"], summary["economics"]["period_years"]
    for line in ("excess_power", "network_fixed", "subscription", "vat"):
        assert yearly_lines(db, summary)[line] == approx(billed[f"{line}_pln"] / years, rel=1e-12)


@pytest.mark.parametrize("vat", [1, 1.23])
def test_the_savings_of_a_battery_and_of_a_contract(db, vat):
    put_site(db, load_with([70] * 8), start="2025-06-27", **SITE, vat_recoverable=vat == 1)
    summary = run(db)
    figures, bill = summary["economics"], summary["bill"]
    assert bill["with_battery"]["excess_power_pln"] == 0
    saved_pln = bill["without_battery"]["total_net_pln"] - bill["with_battery"]["total_net_pln"]
    by_volume_pln = (saved_pln - 8 * 70 * RATE) * 365 / 8
    assert figures["annual_savings_pln"] == approx(vat * (120 * 70 * RATE + by_volume_pln), abs=1)
    assert figures["cheapest_contract_without_battery_kw"] == approx(1070)
    contract_pln = (120 - (4 / 30 + 4 / 31) * 365 / 8) * 70 * RATE
    assert figures["annual_contract_savings_pln"] == approx(vat * contract_pln)
    if vat == 1:
        assert figures["annual_savings_needing_no_battery_pln"] == approx(contract_pln)


def test_the_cheapest_contract_is_that_of_the_year(db):
    """All May and a day of June. June's one peak counts a third, and so is not worth covering."""
    put_site(db, load_with([10] * 31 + [90]), start="2025-05-01", **SITE | {"emax": 0})
    figures = run(db)["economics"]
    assert figures["cheapest_contract_kw"] == approx(1010)
    months = 1 + 1 / 30
    saved_kw = 10 * ((10 + 1 / 3) * 12 / months - months * 365 / 32)
    assert figures["annual_contract_savings_pln"] == approx(saved_kw * RATE)


@pytest.mark.realdata
def test_four_weeks_in_two_months(energia, real_data):
    folder = real_data / "advice"
    ladder = energia(
        *("advise", folder / "two_part_months.csv", "--json"),
        *("--prices", folder / "flat_price_four_weeks.csv", "--tariff", "pge_c21"),
        *("--contracted-kw", "110", "--set", "network_variable_pln_mwh=100"),
    ).json["ladder"]
    today, contract = ladder[:2]
    assert (contract["measure"], contract["contracted_kw"]) == ("contract", 180)
    saved_pln = (120 - (15 / 30 + 13 / 31) * 365 / 28) * 70 * 26.03
    assert contract["annual_savings_pln"] == approx(saved_pln, abs=1)
    assert today["annual_bill_pln"] - contract["annual_bill_pln"] == approx(saved_pln, abs=1)
