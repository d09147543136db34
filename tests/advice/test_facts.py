"""What the advice assumes, and what each assumption is worth."""

import pytest

from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.advice.sites import CABINET, advised, codes, put_works, rungs
from tests.support import refused

PINNED = {"offer": "50/100", "units": 2, "pv_kwp": 900}
FIXED = {"contract": "fixed"}


def facts(result):
    return {fact["name"]: fact for fact in result["facts"]}


def parameters(db, result):
    return runs.summary(db, result["recommended"]["run_id"])["parameters"]


def test_each_assumption_is_worth_what_giving_its_alternative_changes(db):
    put_works(db, days=2, step=60, tariff="pge_b21", network_variable_pln_mwh=[100])
    result = advised(db, **PINNED)
    found, npv_pln = facts(result), result["investment"]["npv_pln"]
    assert found["export_kw"]["value"] == 480 and found["tariff"]["source"] == "given"
    assert (found["days"]["value"], found["days"]["source"]) == (2, "read")
    today = runs.summary(db, result["ladder"][0]["run_id"])
    same_price = today["bill"]["with_battery"]["energy_pln"] / today["totals"]["import_mwh"]
    alternatives = {
        "contract": FIXED | {"fixed_price_pln_mwh": same_price},
        "export_kw": {"pcc_export_mw": 0},
        "connection_kw": {},
        "battery_price": {"capex_per_kwh": 1800, "capex_per_kw": 360},
        "capex_fixed_pln": {"capex_fixed_pln": 30_000},
        "pv_price": {"capex_new_pv_per_kwp": 3240},
        "income_tax_pct": {"income_tax_pct": 19},
    }
    assert {name for name, fact in found.items() if fact["source"] == "assumed"} == {*alternatives}
    for name, changes in alternatives.items():
        with db.transaction(force_rollback=True):
            other = advised(db, set=changes, **PINNED)
        assert facts(other)[name]["source"] == ("given" if changes else "assumed")
        # A simulated alternative borrows the battery's ageing, and keeps its cost of wear.
        error_pln = 15_000 if name in ("contract", "export_kw") else 1
        change_pln = other["investment"]["npv_pln"] - npv_pln
        assert found[name]["npv_change_pln"] == pytest.approx(change_pln, abs=error_pln), name

    assumed = [fact for fact in result["facts"] if fact["source"] == "assumed"]
    largest = sorted(assumed, key=lambda fact: -abs(fact["npv_change_pln"]))[:3]
    for fact, sentence in zip(largest, result["answer_parts"]["confirm"], strict=True):
        assert fact["statement"] in sentence and f"{abs(fact['npv_change_pln']):,.0f}" in sentence
    assert "operator_must_allow_export" in codes(result)
    own = {row["name"]: row["value"] for row in scenarios.parameters(db, Scenario())}
    assert own["pcc_export_mw"] is None and parameters(db, result)["pcc_export_mw"] == 0.48


def test_an_assumption_that_turns_a_verdict_stands_beside_the_decision(db):
    put_works(db, days=2, step=60, pv=False)
    asked = {"batteries": [CABINET], "units": 1}
    price = 100 * advised(db, **asked)["recommended"]["break_even_capex_per_kwh"]
    result = advised(db, batteries=[CABINET | {"price_pln": price - 5000}], units=1)
    assert "advice_thin_margin" in codes(result)
    assert result["recommended"]["pays"] and facts(result)["capex_fixed_pln"]["turns"] == [
        "battery"
    ]
    assert any(
        "30,000 PLN, this battery does not pay" in s for s in result["answer_parts"]["decision"]
    )


def test_a_higher_contract_needs_the_operator_and_keeps_todays_warnings(db):
    put_works(db, days=2, pv=False, contracted_power_mw=0.2, network_variable_pln_mwh=[100] * 3)
    result = advised(db, units=0)
    assert result["recommended"]["contracted_kw"] > 200 and result["investment"] is None
    assert "operator_must_allow_contract" in codes(result)
    connection = facts(result)["connection_kw"]
    assert connection["turns"] == ["contract"]
    assert connection["npv_change_pln"] == pytest.approx(-result["total"]["npv_pln"])
    for rung in result["ladder"]:
        own = {each["code"] for each in runs.summary(db, rung["run_id"])["findings"]}
        assert own <= {each["code"] for each in result["findings"]}
    assert any(warning.startswith("Today: ") for warning in result["warnings"])
    assert result["provisional"] and result["answer"][0].code == "advice_short_period"


def test_under_a_fixed_price_the_battery_exports_only_if_that_is_given(db):
    put_works(db, days=1, step=60, pv=False)
    result = advised(db, set=FIXED, batteries=[CABINET], units=1)
    assert parameters(db, result)["allow_battery_export"] is False
    price = facts(result)["fixed_price_pln_mwh"]
    assert (price["value"], price["source"]) == (800, "assumed")
    assert "risk_stresses" not in codes(result)

    scenarios.give(db, Scenario(), {"allow_battery_export": True, "fixed_price_pln_mwh": 800})
    result = advised(db, batteries=[CABINET], units=1)
    assert parameters(db, result)["allow_battery_export"] is True
    assert facts(result)["fixed_price_pln_mwh"]["source"] == "given"


def test_a_price_that_would_not_be_used_is_the_first_warning(db):
    put_works(db, days=1, step=60, pv=False)
    result = advised(db, set={"fixed_price_pln_mwh": 520}, units=0)
    assert result["findings"][0]["code"] == "price_not_used" == codes(result)[1]


@pytest.mark.parametrize(("own_pln", "fixed_pln"), [(None, 40_000), (0, 0), (500, 500)])
def test_an_offer_keeps_the_scenarios_fixed_cost_unless_it_states_one(db, own_pln, fixed_pln):
    put_works(db, days=1, step=60, pv=False, capex_fixed_pln=40_000)
    result = advised(db, batteries=[CABINET | {"fixed_cost_pln": own_pln}], units=1)
    assert result["investment"]["capex_pln"] == pytest.approx(110_000 + fixed_pln)


def test_a_households_assumed_prices_have_vat_and_its_cap_counts_what_is_installed(db):
    house = {"tariff": "pge_g11", "contracted_power_mw": None, "export_contract": "net_billing"}
    put_works(db, days=1, step=60, peak_mw=0.06, moc_pv_pp=0.04, **house)
    result = advised(db, pv_max_kwp=50, offer="5/10", units=1)
    assert rungs(result)["pv"]["pv_kwp"] == 10 and facts(result)["export_kw"]["value"] is None
    assert "Net-billing allows 50 kW in all, and 40 kW are installed." in " ".join(result["answer"])
    assert result["investment"]["capex_pln"] == pytest.approx(1.23 * (27_000 + 15_000 + 1500))
    given = advised(db, pv_kwp=10, units=0, set={"capex_new_pv_per_kwp": 3000})
    assert given["investment"]["capex_pln"] == pytest.approx(30_000)
    with refused(db, "net-billing allows only 10 kWp more"):
        advised(db, pv_kwp=11)


def test_unserved_load_stands_apart_from_the_bills_saving(db):
    put_works(db, days=1, step=60, pv=False, zmiany_konsumpcji=40, pcc_import_mw=0.4)
    result = advised(db, batteries=[CABINET], units=4, contracted_kw=400)
    investment, (*_, before, battery) = result["investment"], result["ladder"]
    bill_pln = investment["annual_savings_pln"] - investment["annual_unserved_savings_pln"]
    assert bill_pln == pytest.approx(before["annual_bill_pln"] - battery["annual_bill_pln"], abs=1)
    assert f"on the bill is {bill_pln:,.0f} PLN" in " ".join(result["answer_parts"]["decision"])
    assert facts(result)["unserved_cost_pln_mwh"]["npv_change_pln"] < 0


def test_a_new_scenario_has_what_was_given_for_the_default_one(db):
    scenarios.give(db, Scenario(), {"income_tax_pct": 0})
    scenarios.ensure(db, Scenario(name="other"))
    assert scenarios.given(db, Scenario(name="other")) == {"income_tax_pct"}
