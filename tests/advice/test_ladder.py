from contextlib import contextmanager
from itertools import product

import pytest

from app.model import runs, scenarios
from app.model.scenarios import Scenario
from app.studies import stored
from app.studies.advice.design import Design
from app.studies.advice.ladder import Ladder
from app.studies.advice.request import AdviceRequest
from app.studies.advice.search import DesignSearch
from app.studies.advice.setup import prepare
from app.studies.ranking import Ranking
from tests.advice.sites import CABINET, CONTAINER, advised, codes, put_works, rungs
from tests.support import refused


@contextmanager
def searching(db, request):
    """The advice's search, and a ladder that has today's rung."""
    context = stored.Context(db, Scenario(), None, None)
    with context.open_models:
        setup = prepare(context, request)
        search, ladder = DesignSearch(setup, Ranking("npv")), Ladder(setup, Ranking("npv"))
        ladder.rungs.append(ladder.next_rung("today", search.today))
        yield search, ladder


def yearly_bill_pln(db, run, *kinds):
    counted = db.execute(
        "select sum(counted_pln)::float8 as pln from output.run_bill join output.bill_line"
        " using (line) where run_id = %s and bill_case = 'with_battery' and kind = any(%s)",
        [run["run_id"], list(kinds)],
    ).fetchone()
    return counted["pln"] / run["economics"]["period_years"]


def test_each_rung_is_its_scenarios_run_and_adds_to_the_last_that_pays(db):
    put_works(db, capex_per_kwh=900)
    result = advised(db, pv_max_kwp=300)
    assert [(rung["measure"], rung["pays"]) for rung in result["ladder"]] == [
        (measure, True) for measure in ("today", "contract", "pv", "battery")
    ]
    bill_before_pln = None
    for rung in result["ladder"]:
        run = runs.summary(db, runs.run_scenario(db, Scenario(rung["site"], rung["scenario"])))
        bill_pln = yearly_bill_pln(db, run, "net")
        assert rung["annual_bill_pln"] == pytest.approx(bill_pln)
        assert rung["annual_savings_pln"] == pytest.approx((bill_before_pln or bill_pln) - bill_pln)
        assert run["parameters"]["allow_night_export"] is False
        bill_before_pln = bill_pln
    battery, total = result["recommended"], result["total"]
    assert battery == result["ladder"][-1] and run["parameters"]["strategy"] == "mpc"
    assert battery["energy_kwh"] == pytest.approx(run["economics"]["energy_kwh"])
    assert total["capex_pln"] == pytest.approx(run["economics"]["project"]["capex_pln"])
    assert total["annual_savings_pln"] == pytest.approx(
        sum(x["savings_pln"] for x in total["lines"])
    )
    control = result["controllers"]
    assert (
        control["best_rule_savings_pln"]
        < control["mpc_savings_pln"]
        <= control["ceiling_savings_pln"]
    )
    assert {"advice_short_period", "fact_battery_price"} <= set(codes(result))
    assert "--" not in " ".join(result["answer_parts"]["assumptions"])
    assert "--export-kw" in " ".join(result["answer_parts"]["hints"])
    assert result["smallest_nearly_as_good"]["npv_pln"] >= 0.95 * battery["npv_pln"]

    assert stored.latest(db, Scenario(), "advice")["outdated"] is None
    scenarios.save(db, Scenario(), {"discount_rate": 0.1})
    assert stored.latest(db, Scenario(), "advice")["outdated"].code == "parameters_changed"


def test_a_battery_alone_has_its_runs_npv(db):
    put_works(db, step=60, pv=False, tariff="pge_b21", network_variable_pln_mwh=[100])
    result = advised(db, batteries=[CABINET])
    run = runs.summary(db, result["recommended"]["run_id"])
    assert result["recommended"]["npv_pln"] == pytest.approx(run["economics"]["npv_pln"])
    assert result["recommended"]["energy_kwh"] == 100 * result["recommended"]["units"]
    assert {"advice_group_kept", "advice_peaks_hidden"} <= set(codes(result))
    assert {(rung["tariff"], rung["contracted_kw"] >= 480) for rung in result["ladder"]} == {
        ("pge_b21", True)
    }


def test_a_brute_force_finds_nothing_better(db):
    """Every design of a grid is estimated, and the best of those are billed in SQL."""
    put_works(db, capex_new_pv_per_kwp=3600)
    request = AdviceRequest.parse({"pv_max_kwp": 600, "batteries": [CABINET, CONTAINER]})
    choices = (310, 350, 390), (0, 300, 600), request.batteries, (1, 2, 4, 8), (0, 100)
    with searching(db, request) as (search, ladder):
        grid = search.walk(search.today).ranked(
            Design(tariff, kw, kwp, offer, count, wear, search.bare(tariff, kwp).contracted_kw)
            for tariff, kw, kwp, offer, count, wear in product(search.tariffs, *choices)
        )
        best_pln = max(ladder.next_rung("battery", d).figures["npv_pln"] for d in grid[:5])
    total = advised(db, **request.model_dump())["total"]
    assert len(search.tariffs) > 1 and best_pln > 0
    assert total["npv_pln"] >= best_pln - 0.01 * total["capex_pln"]


@pytest.mark.parametrize("site", [{}, {"vat_recoverable": False, "pcc_export_mw": 0}])
def test_the_searchs_costs_and_contracts_are_the_bills(db, site):
    put_works(db, days=10, **site)
    with searching(db, AdviceRequest(pv_max_kwp=500)) as (search, ladder):
        design, cost_pln = search.bare("pge_b21", 500), search.estimator.bare_cost_pln
        rung = ladder.next_rung("pv", design)
        saved_pln = cost_pln(search.today.changes) - cost_pln(design.changes)
        figures, economics = rung.figures, rung.model.evaluate()["economics"]
    assert saved_pln == pytest.approx(figures["annual_savings_pln"], abs=2)
    cheapest_kw = economics["cheapest_contract_kw"]
    assert 0 <= design.contracted_kw - cheapest_kw < 1


def test_a_site_where_nothing_pays_is_told_so_with_the_prices_at_which_it_would(db):
    dear = {"capex_per_kwh": 9000, "capex_new_pv_per_kwp": 20_000}
    put_works(db, step=60, tariff="pge_b21", network_variable_pln_mwh=[100], **dear)
    result = advised(db, pv_max_kwp=200)
    assert result["recommended"]["measure"] == "today" and result["total"]["capex_pln"] == 0
    assert codes(result)[1] == "advice_nothing_pays"
    assert {"advice_no_pv", "advice_no_battery"} <= set(codes(result))
    found = rungs(result)
    scenarios.save(
        db, Scenario(), {"capex_new_pv_per_kwp": 0.98 * found["pv"]["break_even_capex_per_kwp"]}
    )
    assert rungs(advised(db, pv_max_kwp=200))["pv"]["pays"]
    scenarios.save(
        db, Scenario(), {"capex_per_kwh": 0.95 * found["battery"]["break_even_capex_per_kwh"]}
    )
    assert rungs(advised(db))["battery"]["pays"]


def test_a_budget_binds_pv_and_battery_together(db):
    put_works(db, step=60, capex_per_kwh=600)
    budget = [{"constraint_type": "max_capex", "value": 500_000}]
    total = advised(db, pv_max_kwp=600, constraints=budget)["total"]
    assert 480_000 < total["capex_pln"] <= 500_000


def test_a_house_pays_vat_and_gets_a_battery_of_its_size(db):
    house = {"tariff": "pge_g11", "contracted_power_mw": None, "export_contract": "net_billing"}
    put_works(db, days=2, step=60, peak_mw=0.002, capex_per_kwh=300, **house)
    result = advised(db, pv_max_kwp=8)
    chosen = result["recommended"]
    run = runs.summary(db, chosen["run_id"])
    assert 0 < chosen["energy_kwh"] < 40 and chosen["units"] is None and chosen["pv_kwp"] <= 8
    assert chosen["tariff"].startswith("pge_g") and chosen["contracted_kw"] is None
    assert (
        not run["parameters"]["vat_recoverable"] and not run["parameters"]["allow_battery_export"]
    )
    assert chosen["annual_bill_pln"] == pytest.approx(yearly_bill_pln(db, run, "net", "vat"))


def test_a_group_without_an_excess_fee_keeps_its_peak_and_its_class(db):
    put_works(db, days=2, peak_mw=0.025, tariff="pge_c11", contracted_power_mw=0.038, pv=False)
    for rung in advised(db)["ladder"]:
        peak_kw = 1000 * runs.summary(db, rung["run_id"])["totals"]["peak_import_mw"]
        assert peak_kw <= rung["contracted_kw"] + 1e-6 and 16 < rung["contracted_kw"] <= 40


def test_a_zero_export_site_stays_within_its_connection(db):
    put_works(db, step=60, pcc_export_mw=0, pcc_import_mw=0.4, contracted_power_mw=0.3)
    result = advised(db, pv_max_kwp=5000)
    assert 0 < result["recommended"]["pv_kwp"] < 2000
    assert max(rung["contracted_kw"] for rung in result["ladder"]) <= 400
    assert runs.summary(db, result["recommended"]["run_id"])["totals"]["export_mwh"] == 0


def test_a_scenario_of_the_users_own_is_never_overwritten(db):
    put_works(db)
    scenarios.copy(db, Scenario(), "advice-pv")
    with refused(db, "names are taken: advice-pv"):
        advised(db)
