import pytest

from tests.bill.helpers import run, says
from tests.support import IDEAL, put_site

EVENING_PEAK = [0.5] * 18 + [1.1] * 2 + [0.5] * 4
SHAVING = IDEAL | {"strategy": "peak_shaving", "tariff": "pge_b21"}


def test_a_contract_that_is_not_kept_where_no_fee_shows_it(db):
    site = IDEAL | {"emax": 0.04, "tariff": "pge_c11", "contracted_power_mw": 0.03}
    put_site(db, [0.005] * 22 + [0.03] * 2, **site)
    assert not says(run(db), "does not keep")
    lowered = run(db, contracted_power_with_battery_mw=0.016)
    assert says(lowered, "reaches 30.0 kW, above the contracted 16.0 kW")
    assert not says(run(db, strategy="peak_shaving"), "does not keep")


def test_a_years_excess_power_from_a_week_is_an_estimate(db):
    put_site(db, EVENING_PEAK * 31, start="2025-01-01 00:00", contracted_power_mw=1, **SHAVING)
    assert not says(run(db), "its share of the ten")
    assert says(run(db, period_end="2025-01-07"), "its share of the ten")
    assert not says(run(db, contracted_power_mw=1.2), "its share of the ten")


@pytest.mark.parametrize(("days", "is_said"), [(366, False), (550, True)])
def test_a_period_of_a_year_and_a_half(db, days, is_said):
    put_site(db, [1] * 24 * days, emax=0)
    assert says(run(db), "some seasons weigh more") == is_said


def test_the_part_of_a_saving_that_is_unserved_load_is_named(db):
    put_site(db, [0] * 23 + [1], [0.5] + [0] * 23, **IDEAL)
    assert not says(run(db), "on no invoice")
    assert says(run(db, pcc_import_mw=0.7), "includes 1,095,000 PLN that are on no invoice")


def test_a_saving_that_rests_on_the_first_charge(db):
    put_site(db, [0] + [0.1] * 23, [0.5] + [0] * 23, **IDEAL)
    assert not says(run(db), "starts with")
    assert says(run(db, soc_initial=0.5), "50% of the discharge is the charge")


def test_export_that_lowers_unrecovered_vat(db):
    put_site(db, [1, 1], pv=[2, 0], tariff="pge_b21", emax=0)
    assert not says(run(db), "cannot add VAT")
    assert says(run(db, vat_recoverable=False), "export is worth 23% more")
