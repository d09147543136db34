import pytest

from app.model.scenarios import Scenario
from app.report import render_html
from app.studies import stored
from app.studies.risk.declaration import RiskRequest
from app.studies.stored import perform
from tests.advice.sites import CABINET, advised, codes, put_works, series
from tests.support import put_series


def test_the_advice_has_the_risk_that_its_rung_would_get(db):
    put_works(db, days=2, step=60, pv=False)
    for start, factor in [("2023-04-10", 0.2), ("2024-04-08", 2)]:
        put_series(db, "fixing_i", factor * series(2, 60, 1)[2], f"{start} 00:00")
    result = advised(db, batteries=[CABINET | {"price_pln": 60_000}])
    risk, rung = result["risk"], Scenario("default", result["recommended"]["scenario"])
    assert risk["base"]["npv_pln"] == pytest.approx(result["investment"]["npv_pln"])
    assert {"risk_worst_stress", "risk_probability"} <= set(codes(result))
    assert stored.latest(db, rung, "risk")["outdated"] is None
    assert b"NPV by price year" in render_html(db, rung)

    alone = perform(db, rung, RiskRequest(quick=True))
    assert len(risk["years"]) == 3 and risk["simple_controller"] == alone["simple_controller"]
    for part in ("years", "stresses"):
        npvs_pln = [[row["npv_pln"] for row in each[part]] for each in (risk, alone)]
        assert npvs_pln[0] == pytest.approx(npvs_pln[1])


def test_new_pv_is_assessed_without_the_pv_that_is_installed(db):
    put_works(db, days=1, step=60, moc_pv_pp=0.05, capex_pv_per_kwp=1000, capex_per_kwh=90_000)
    result = advised(db, pv_max_kwp=100, batteries=[CABINET | {"price_pln": 9e6}])
    assert result["recommended"]["measure"] == "pv"
    assert result["risk"]["base"]["capex_pln"] == pytest.approx(result["total"]["capex_pln"])
    assert result["risk"]["base"]["npv_pln"] == pytest.approx(result["recommended"]["npv_pln"])
    assert "risk_one_year" in codes(result)


def test_where_nothing_is_bought_there_is_no_risk(db):
    put_works(db, days=1, step=60, pv=False)
    assert advised(db, batteries=[CABINET | {"price_pln": 9e6}])["risk"] is None
