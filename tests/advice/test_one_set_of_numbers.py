"""The terminal, the dashboards, the report, the workbook and the risk have one investment."""

import shutil

import pytest

from app.db import connect
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from app.panels import all_dashboards
from app.panels.queries import fetch, whole_run
from app.report import render_html, render_workbook
from app.studies import stored
from app.studies.risk.declaration import RiskRequest
from tests.advice.sites import CABINET, advised, put_works, rungs, series
from tests.report.test_files import sheets, words
from tests.report.test_live_workbook import edited, recalculated
from tests.support import put_series

MONEY = {"income_tax_pct": 19, "loan_share_pct": 60, "grant_pct": 10}


@pytest.fixture
def site(db):
    """Its contract is too low, and PV lowers the best one, so the baselines differ."""
    put_works(db, days=2, tariff="pge_b21", contracted_power_mw=0.25, capex_per_kwh=500, **MONEY)
    return db


def test_every_screen_has_the_investments_figures(database_url, energia, tmp_path):
    with connect() as db:
        put_works(db, days=2, contracted_power_mw=0.25, capex_per_kwh=500, **MONEY)
    printed = energia("advise", "--pv-max-kwp", 300).out
    with connect() as db:
        result = stored.latest(db, Scenario(), "advice")
        rung = Scenario("default", result["recommended"]["scenario"])
        selection = whole_run(db, rung, result["recommended"]["run_id"])
        panels = {
            panel.title: fetch(db, panel.sql, selection)
            for dashboard in all_dashboards(db)
            for panel in dashboard.views
            if dashboard.name in ("advice", "investment")
        }
        report, book = words(render_html(db, rung)), render_workbook(db, rung)
        own_pln = runs.summary(db, result["recommended"]["run_id"])["economics"]["project"][
            "npv_pln"
        ]

    investment, found = result["investment"], rungs(result)
    npv_pln, free_pln = investment["npv_pln"], result["free"]["annual_savings_pln"]
    assert all(each["is_included"] for each in found.values()) and abs(own_pln - npv_pln) > 100
    assert free_pln == found["contract"]["annual_savings_pln"] > 0
    for name in ("capex_pln", "annual_savings_pln", "npv_pln"):
        assert investment[name] == pytest.approx(found["pv"][name] + found["battery"][name])
        assert result["risk"]["base"][name] == pytest.approx(investment[name])
    assert result["total"]["npv_pln"] == pytest.approx(npv_pln + found["contract"]["npv_pln"])
    assert investment["cash_flow"][-1]["cumulative_discounted_pln"] == pytest.approx(npv_pln)
    assert investment["loan_pln"] == pytest.approx(0.6 * investment["capex_pln"])

    for text in (printed, report):
        assert f"{npv_pln:,.0f} PLN" in text and f"{free_pln:,.0f} PLN" in text
        assert f"{own_pln:,.0f}" not in text
    assert panels["In figures"].column("NPV of the investment, PLN") == [round(npv_pln)]
    assert panels["The whole project"].column("NPV, PLN") == [round(npv_pln)]
    assert panels["Cumulative cash flow"].column("Discounted")[-1] == round(npv_pln)
    books = [sheets(book)]
    if shutil.which("soffice"):
        books += recalculated(tmp_path, edited(book, {}))
    for each in books:
        cells = {row[0]: row[1] for row in each["Assumptions"]}
        assert cells["project_npv_pln"] == pytest.approx(npv_pln, abs=1)
        assert cells["project_equity_irr_pct"] == pytest.approx(investment["equity_irr_pct"])
    assert {"Advice", "Facts"} <= books[0].keys()


def test_a_rung_keeps_its_baseline_when_it_is_run_or_assessed_again(site):
    result = advised(site, pv_max_kwp=300, batteries=[CABINET | {"price_pln": 50_000}])
    rung, npv_pln = Scenario("default", "advice-battery"), result["investment"]["npv_pln"]
    query = "select npv_pln from output.latest_investment where scenario = %s and investment = %s"

    def shown_pln():
        runs.run_scenario(site, rung)
        return site.execute(query, [rung.name, "project"]).fetchone()["npv_pln"]

    assert shown_pln() == pytest.approx(npv_pln)
    risk = stored.perform(site, rung, RiskRequest(quick=True))
    assert risk["base"]["npv_pln"] == pytest.approx(npv_pln)
    scenarios.save(site, rung, {"capex_fixed_pln": 1000, "opex_pct": 1.5, "income_tax_pct": 19})
    assert npv_pln - 1500 < shown_pln() < npv_pln - 500


def test_the_rungs_add_up_where_the_battery_replaces_the_pv(site):
    cheap = CABINET | {"price_pln": 50_000}
    budget = [{"constraint_type": "max_capex", "value": 90_001}]
    result = advised(site, pv_max_kwp=300, batteries=[cheap], units=2, constraints=budget)
    found = rungs(result)
    assert found["pv"]["pv_kwp"] > 0 == found["battery"]["pv_kwp"] and found["pv"]["is_included"]
    assert result["investment"]["npv_pln"] == pytest.approx(
        found["pv"]["npv_pln"] + found["battery"]["npv_pln"]
    )


def test_good_pv_does_not_hide_a_bad_battery(site):
    for start, factor in [("2023-04-10", 0.5), ("2024-04-08", 2)]:
        put_series(site, "fixing_i", factor * series(2, 15, 1)[2], f"{start} 00:00", 15)
        put_series(site, "pv_pp", series(2, 15, 1)[1], f"{start} 00:00", 15)
    dear = CABINET | {"price_pln": 800_000}
    result = advised(site, pv_kwp=300, batteries=[dear], units=1)
    risk, alone = result["risk"], advised(site, pv_kwp=300, units=0)["risk"]
    assert risk["base"]["npv_pln"] > 0 > risk["base"]["npv_by_measure_pln"]["battery"]
    assert "risk_battery_loses" in [each.code for each in risk["in_short"]]
    assert [each["name"] for each in risk["percentiles"]] == ["p10", "p50", "p90"]
    for part in ("stresses", "percentiles"):
        for whole, pv in zip(risk[part], alone[part], strict=True):
            split = whole["npv_by_measure_pln"]
            assert split["pv"] == pytest.approx(pv["npv_pln"], abs=1)
            assert split["pv"] + split["battery"] == pytest.approx(whole["npv_pln"])
