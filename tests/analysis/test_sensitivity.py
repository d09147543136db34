import math

import pytest

from app.studies.sensitivity.declaration import SensitivityRequest
from app.studies.sensitivity.study import sensitivity
from tests.analysis.sites import storing_site
from tests.support import refused

SITE = {"emax": 2, "capex_per_kwh": 1100}


def npv_pln(db, name, value):
    """Of a fresh run in which the input has this value."""
    changes = {name: value}
    if name == "energy_price":
        changes = {"fixed_price_pln_mwh": 8 * value}
    elif name == "roundtrip_efficiency":
        changes = dict.fromkeys(["eta_ch", "eta_dis"], math.sqrt(value))
    with storing_site(db, **SITE | changes) as model:
        return model.evaluate()["economics"]["npv_pln"]


def analysed(db, **parameters):
    with storing_site(db, **SITE | parameters) as model:
        return sensitivity(model, SensitivityRequest())


def test_each_end_and_each_break_even_is_what_a_run_gives(db):
    result = analysed(db)
    rows = {row["parameter"]: row for row in result["tornado"]}
    assert len(rows) == 6 and result["base"]["npv_pln"] > 0
    assert [rows["capex_per_kwh"][end] for end in ("low_value", "high_value")] == [880, 1320]
    assert rows["roundtrip_efficiency"]["high_value"] == 1
    for name, row in rows.items():
        assert row["npv_low_pln"] == pytest.approx(npv_pln(db, name, row["low_value"]))
        assert row["npv_high_pln"] == pytest.approx(npv_pln(db, name, row["high_value"]))
        assert npv_pln(db, name, row["break_even_value"]) == pytest.approx(0, abs=1000)
        assert len(row["reversals"]) == (row["npv_low_pln"] < 0) + (row["npv_high_pln"] < 0)
    swings = [row["swing_pln"] for row in result["tornado"]]
    assert swings == sorted(swings, reverse=True)
    assert "turns the NPV negative" in rows["energy_price"]["reversals"][0]


def test_a_hopeless_battery_has_no_break_even_where_none_exists(db):
    result = analysed(db, capex_per_kwh=9000, eta_ch=1, eta_dis=0.8)
    assert "No single change of 20% makes it pay" in result["summary"]
    found = {name for name, value in result["break_evens"].items() if value is not None}
    assert found == {"capex_per_kwh"}


def test_it_needs_a_battery(db):
    with refused(db, "no battery to vary"):
        analysed(db, emax=0)
