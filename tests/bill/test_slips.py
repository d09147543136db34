"""Values that are allowed but unlikely, and what a figure leaves unsaid."""

import pytest

from tests.bill.helpers import codes, run
from tests.support import put_site

SITE = {"tariff": "pge_b23", "contracted_power_mw": 2}


@pytest.mark.parametrize(
    ("name", "value", "code"),
    [
        ("contracted_power_mw", 1200, "size_out_of_scale"),
        ("emax", 500, "size_out_of_scale"),
        ("opex_pct", 0.015, "share_for_per_cent"),
        ("grant_pct", 0.3, "share_for_per_cent"),
        ("oze_fee_pln_mwh", 0.0073, "unit_slip"),
        ("network_fixed_pln_kw_month", 0.02039, "unit_slip"),
        ("network_variable_pln_mwh", [0.06, 0.12, 0.02], "unit_slip"),
        ("margin_pln_mwh", 0.05, "unit_slip"),
        ("capex_per_kwh", 900_000, "unit_slip"),
    ],
)
def test_a_likely_slip_of_unit_is_named(db, name, value, code):
    put_site(db, [1, 2] * 12, **SITE)
    assert code not in codes(run(db))
    [found] = [each for each in run(db, **{name: value})["findings"] if each["code"] == code]
    assert found["message"].startswith(name)


def test_a_household_does_not_recover_vat(db):
    put_site(db, [0.001] * 24, tariff="pge_g11", emax=0)
    assert "household_recovers_vat" in codes(run(db))
    assert "household_recovers_vat" not in codes(run(db, vat_recoverable=False))


def test_unserved_load_in_the_projects_npv_is_named(db):
    put_site(db, [1] * 24, [0.6] * 24, emax=0, capex_pv_per_kwp=2500)
    assert "unserved_load_in_project" not in codes(run(db))
    assert "unserved_load_in_project" in codes(run(db, pcc_import_mw=0.5))
