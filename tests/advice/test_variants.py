"""Pins, kept variants, asking again, and the limits of the search."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.db import scalar
from app.model import runs, scenarios
from app.model.evaluator import Model
from app.model.scenarios import Scenario
from app.studies import stored
from app.studies.advice import decision, search, setup
from app.studies.advice.request import AdviceRequest
from tests.advice.sites import CABINET, CONTAINER, advised, codes, put_works, rungs
from tests.analysis.test_layers import submit
from tests.support import refused

CHEAP = CABINET | {"price_pln": 60_000}
ONE_GROUP = {"tariff": "pge_b21", "network_variable_pln_mwh": [100]}


def test_a_pin_is_included_whether_it_pays_or_not(db):
    put_works(db, days=1, step=60, capex_new_pv_per_kwp=50_000)
    result = advised(db, batteries=[CHEAP, CONTAINER], offer="Small", units=3, pv_kwp=40)
    pv, battery = rungs(result)["pv"], result["recommended"]
    assert (pv["pays"], pv["is_included"], battery["units"], battery["pv_kwp"]) == (
        False,
        True,
        3,
        40,
    )
    assert result["investment"]["capex_pln"] == pytest.approx(2_180_000)
    assert battery["capex_pln"] == pytest.approx(180_000) and result["investment"]["npv_pln"] < 0
    verdicts = ["advice_pinned_design", "advice_pinned_does_not_pay", "advice_pinned_pays"]
    assert codes(result)[1] == "advice_pinned_loses" and " ".join(verdicts) in " ".join(
        codes(result)
    )
    assert not {"advice_invest", "advice_build"} & set(codes(result))

    none = advised(db, pv_max_kwp=100, pv_kwp=0, units=0)
    assert (
        list(rungs(none)) == ["today", "contract"] and none["investment"] is none["timer"] is None
    )
    assert scalar(db, "select count(*) from params.scenario") == 3


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"units": 2}, "size of one cabinet"),
        ({"offer": "large"}, "size of one cabinet"),
        ({"offer": "0/100"}, "size of one cabinet"),
        ({"units": 2, "batteries": [CABINET, CONTAINER]}, "Name one of the offers"),
        ({"offer": "Other", "batteries": [CABINET]}, '"Small"'),
        ({"pv_kwp": 200, "pv_max_kwp": 100}, "room for 100 kWp"),
        ({"again": True}, "no advice here yet"),
        ({"set": {"emx": 1, "opex_pct": -1}}, "emx.*opex_pct|opex_pct.*emx"),
        ({"export_kw": 1, "set": {"pcc_export_mw": 1}}, "given twice"),
    ],
)
def test_an_impossible_request_is_refused_before_it_is_queued(db, asked, cause):
    put_works(db, days=1, step=60)
    with refused(db, cause):
        stored.enqueue(db, Scenario(), AdviceRequest.parse(asked))


def test_variants_stand_side_by_side_and_only_again_reuses_offers_and_pins(db):
    put_works(db, days=1, step=60, pv=False)
    three = advised(db, batteries=[CHEAP], units=3, variant="Three")
    one = advised(db, again=True, units=1, variant='<One> "1"')
    assert one["ladder"][0]["annual_bill_pln"] == three["ladder"][0]["annual_bill_pln"]
    assert [(v["name"], v["units"], v["npv_pln"]) for v in one["kept_variants"]] == [
        ("Three", 3, three["investment"]["npv_pln"]),
        ('<One> "1"', 1, one["investment"]["npv_pln"]),
    ]
    again = advised(db, again=True)
    assert again["investment"] == one["investment"] and len(again["kept_variants"]) == 2
    assert advised(db)["recommended"]["offer"] is None
    assert advised(db, set={"zmiany_konsumpcji": 10}, units=0)["kept_variants"] == []


def test_a_change_of_money_values_a_pinned_design_without_simulating_it(db, monkeypatch):
    put_works(db, days=2)
    first = advised(db, batteries=[CHEAP], pv_kwp=100)
    money = {"income_tax_pct": 19, "loan_share_pct": 50, "discount_rate": 0.09}
    pinned = {"units": first["recommended"]["units"], "pv_kwp": 100}
    with monkeypatch.context() as patch:
        patch.setattr(Model, "simulate", lambda *_, **__: pytest.fail("It simulates."))
        patch.setattr(search, "DesignSearch", lambda *_: pytest.fail("It searches."))
        result = advised(db, batteries=[CHEAP | {"price_pln": 70_000}], set=money, **pinned)
    assert result["investment"]["npv_pln"] < first["investment"]["npv_pln"]

    runs.run_scenario(db, Scenario("default", "advice-battery"))
    query = "select npv_pln from output.latest_investment where (scenario, investment) = (%s, %s)"
    [simulated] = db.execute(query, ["advice-battery", "project"])
    assert result["investment"]["npv_pln"] == pytest.approx(simulated["npv_pln"])

    db.execute("update input.konsumpcja set p_load_mw = 1.1 * p_load_mw")
    later = advised(db, again=True)
    assert later["ladder"][0]["annual_bill_pln"] > 1.05 * first["ladder"][0]["annual_bill_pln"]


def test_the_money_parameters_go_into_no_bill(db):
    put_works(db, days=1, step=60, emax=0.2, new_pv_mw=0.1, strategy="mpc", dsr_pln_kw_year=100)
    [names] = db.execute("select util.money_parameters()").fetchone().values()
    years = []
    for changes in ({}, dict.fromkeys(names, 1) | {"new_pv_prices_pln_kwp": []}):
        context = stored.Context(db, Scenario(), None, None)
        with context.open_models:
            model = context.model.changed(changes)
            years.append(model.aged(model.bill(with_baseline=True)))
    assert years[0] == years[1]


def test_a_battery_can_be_sized_for_the_timer(db):
    put_works(db, days=3, step=60, pv=False)
    result = advised(db, batteries=[CHEAP], controller="timer")
    run = runs.summary(db, result["recommended"]["run_id"])
    assert result["timer"]["parameters"].items() <= run["parameters"].items()
    assert run["parameters"]["strategy"] == "timer" and "advice_sized_for_timer" in codes(result)
    assert {row["action"] for row in result["timer"]["table"]} == {"charge", "discharge"}
    saved_pln = run["economics"]["annual_savings_pln"]
    assert result["timer"]["annual_savings_pln"] == pytest.approx(saved_pln) and saved_pln > 0
    assert result["controllers"]["ceiling_savings_pln"] >= saved_pln


def test_a_budget_that_pv_uses_up_is_named_as_the_cause(db):
    put_works(db, days=2, step=60, capex_new_pv_per_kwp=500, **ONE_GROUP)
    budget = [{"constraint_type": "max_capex", "value": 50_000}]
    result = advised(db, pv_max_kwp=300, batteries=[CHEAP], constraints=budget)
    assert result["recommended"]["pv_kwp"] == 100 and not rungs(result)["battery"]["is_included"]
    assert {"advice_battery_over_budget", "advice_limit_binds"} <= set(codes(result))


def test_the_search_goes_past_the_sites_peak_and_names_its_ceiling(db):
    put_works(db, days=2, step=60, pv=False, pcc_export_mw=50, **ONE_GROUP)
    result = advised(db, batteries=[CABINET | {"price_pln": 10_000}])
    assert result["recommended"]["power_kw"] > 1500 and "advice_battery_at_ceiling" in codes(result)


def test_no_change_is_advised_for_a_trifle(db):
    put_works(db, days=2, pv=False, **ONE_GROUP)
    best_kw = advised(db, units=0)["recommended"]["contracted_kw"]
    result = advised(db, units=0, contracted_kw=best_kw + 2)
    assert result["recommended"]["measure"] == "today" and f"{best_kw} kW" not in str(
        result["answer"]
    )


def test_more_room_for_pv_never_gives_a_worse_advice(db):
    put_works(db, days=2, step=60, pcc_export_mw=0, capex_new_pv_per_kwp=3500, **ONE_GROUP)
    by_day = "date_part('hour', ts_utc at time zone 'UTC') between 3 and 17"
    db.execute(f"update input.konsumpcja set p_load_mw = p_load_mw / 30 where {by_day}")

    def npv_pln(room_kwp):
        context = stored.Context(db, Scenario(), None, None)
        with context.open_models:
            request = AdviceRequest.parse({"pv_max_kwp": room_kwp, "units": 0})
            investment = decision.decide(setup.prepare(context, request)).ladder.investment
        return investment["npv_pln"] if investment else 0

    @settings(max_examples=8)
    @given(st.integers(2, 60), st.integers(1, 3000))
    def holds(room_kwp, more_kwp):
        assert npv_pln(room_kwp + more_kwp) >= 0.99 * npv_pln(room_kwp)

    holds()
    assert npv_pln(5000) > 0


def test_a_rung_is_never_taken_for_today(db):
    put_works(db, days=1, step=60, pv=False, contracted_power_mw=0.2)
    rung = Scenario("default", advised(db, units=0)["recommended"]["scenario"])
    with refused(db, 'Ask for advice on the scenario "default"'):
        stored.enqueue(db, rung, AdviceRequest())
    submit(db, "advice", scenario=rung.name)
    assert scalar(db, "select scenario from output.recalc_queue where kind = 'advice'") == "default"
    scenarios.save(db, rung, {"capex_per_kwh": 900})
    with refused(db, "if they are to count: capex_per_kwh"):
        submit(db, "advice", scenario=rung.name)


@pytest.mark.parametrize(
    "change",
    [
        "update input.calendar_day set holiday_name = 'Test' where local_date = '2025-04-07'",
        "update input.tariff_zone set start_hour = start_hour + 1 where end_hour > start_hour + 1",
    ],
)
def test_nothing_is_remembered_once_the_calendar_or_the_zones_have_changed(db, change):
    put_works(db, days=1, step=60, pv=False)
    before = advised(db, units=0)["ladder"][0]
    db.execute(change)
    result = advised(db, units=0, variant="After")
    today = result["ladder"][0]
    assert today["annual_bill_pln"] != before["annual_bill_pln"]
    valued_pln = scalar(db, "select today_cost_pln from output.variant")
    assert valued_pln == pytest.approx(today["annual_bill_pln"])


def test_an_advice_is_out_of_date_when_the_tariff_that_it_recommends_changes(db):
    put_works(db, days=1, step=60, pv=False, tariff="pge_b21")
    tariff = advised(db, units=0)["recommended"]["tariff"]
    assert tariff != "pge_b21" and stored.latest(db, Scenario(), "advice")["outdated"] is None
    query = "update input.tariff_rate set subscription_pln_month = 900 where tariff = %s"
    db.execute(query, [tariff])
    assert stored.latest(db, Scenario(), "advice")["outdated"].code == "data_changed"
