"""What the advice takes in: the period, the prices, the connection, the plant and the meter."""

from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

from app import report
from app.db import scalar, translated_errors
from app.model import intake, runs, scenarios
from app.model.intake.files import ClientFiles
from app.model.scenarios import Scenario
from app.studies import stored
from app.studies.advice import inputs
from app.studies.advice.request import AdviceRequest
from etl.errors import InputError
from etl.options import Kind, ReadOptions
from tests.advice.sites import CABINET, START, advised, codes, put_works, rungs, series
from tests.support import put_series, utc

CONTRACT = {"tariff": "pge_b21", "contracted_power_mw": 0.5}
FIXED = {"contract": "fixed", "fixed_price_pln_mwh": 600}


def fitted(db, **request):
    context = stored.Context(db, Scenario(), None, None)
    return inputs.fit(context, AdviceRequest.parse(request))


def said(found):
    return [note.code for note in found.notes]


def saved(db, *names):
    values = scalar(db, "select to_jsonb(params.of_scenario('default', 'default'))")
    return [values[name] for name in names]


@contextmanager
def refusal(db, code, field, match=None):
    with pytest.raises(InputError, match=match) as caught, translated_errors(), db.transaction():
        yield
    assert (caught.value.code, caught.value.field) == (code, field)


def put_days(db, name, first, end, value=0.2):
    hours = int((utc(end) - utc(first)).total_seconds() // 3600)
    put_series(db, name, [value] * hours, first)


def put_long(db, load, prices=None, **parameters):
    put_days(db, "load", *load)
    if prices:
        put_days(db, "fixing_i", *prices, value=400)
    scenarios.save(db, Scenario(), CONTRACT | parameters)


def period(found):
    return [found.changes.get(name) for name in ("period_start", "period_end", "profile_year")]


YEAR_2024, ALL = ("2024-01-01", "2025-01-01"), ("2023-01-01", "2025-07-01")


@pytest.mark.parametrize(
    ("load", "prices", "expected", "is_saved"),
    [
        (YEAR_2024, ALL, [None, None, None], False),
        (("2024-01-01", "2025-02-01"), ALL, ["2024-02-01", "2025-01-31", None], False),
        (("2023-01-01", "2025-01-01"), ALL, ["2024-01-01", "2024-12-31", None], False),
        (("2023-04-11", "2024-10-20"), ALL, ["2023-10-01", "2024-09-30", None], False),
        (("2024-01-15", "2025-01-25"), ALL, ["2024-01-25", "2025-01-24", None], False),
        (("2023-12-01", "2025-02-01"), YEAR_2024, ["2024-01-01", "2024-12-31", None], True),
        (ALL, ("2024-02-10", "2025-02-15"), ["2024-02-15", "2025-02-14", None], True),
        (("2021-07-01", "2023-01-01"), YEAR_2024, ["2024-01-01", "2024-12-31", 2023], True),
    ],
)
def test_the_last_twelve_whole_months_with_prices_are_used(db, load, prices, expected, is_saved):
    put_long(db, load, prices)
    found = fitted(db)
    assert period(found) == expected
    assert ("advice_twelve_months" in said(found)) == bool(expected[0])
    assert saved(db, "period_start") == [expected[0] if is_saved else None]


def test_under_twelve_months_of_prices_are_refused_unless_the_user_sets_the_period(db):
    put_long(db, ("2023-12-01", "2025-02-01"), ("2024-03-01", "2025-01-01"))
    with refusal(db, "prices_too_short", "prices"):
        fitted(db)
    scenarios.save(db, Scenario(), {"period_start": "2024-03-01", "period_end": "2024-12-31"})
    assert (fitted(db).changes, saved(db, "period_start")) == ({}, ["2024-03-01"])


def test_a_period_that_was_chosen_does_not_stick_and_one_that_was_set_does(db):
    put_long(db, ("2023-12-01", "2025-03-01"), YEAR_2024)
    assert period(fitted(db))[0] == "2024-01-01"
    put_days(db, "fixing_i", "2025-01-01", "2025-02-01", 400)
    assert period(fitted(db))[0] == "2024-02-01"
    put_days(db, "fixing_i", "2025-02-01", "2025-03-01", 400)
    with db.transaction(force_rollback=True):
        assert fitted(db, keep=["period_start", "period_end"]).changes == {}
        assert saved(db, "period_end") == ["2025-01-31"]
    scenarios.save(db, Scenario(), {"period_start": "2024-01-01"})
    assert fitted(db).changes == {}
    assert saved(db, "period_start", "period_end") == ["2024-01-01", None]


def test_a_moved_load_goes_back_once_its_own_prices_are_stored(db):
    put_long(db, ("2024-04-08", "2024-04-15"), ("2025-04-01", "2025-05-01"))
    assert period(fitted(db))[2] == 2025
    put_days(db, "fixing_i", "2024-04-01", "2024-05-01", 400)
    assert (fitted(db).changes, saved(db, "profile_year")) == ({}, [None])


def test_months_with_a_gap_in_the_generation_are_passed_over(db):
    put_long(db, ("2024-01-01", "2025-02-01"), ALL)
    put_days(db, "pv_pp", "2024-01-01", "2025-01-10")
    put_days(db, "pv_pp", "2025-01-20", "2025-02-01")
    found = fitted(db)
    assert period(found)[:2] == ["2024-01-01", "2024-12-31"]
    assert "gap of 240 h in the pv_pp profile" in found.notes[0]


def put_unpriced(db, **parameters):
    put_series(db, "load", series(3, 60, 0.4)[0], START)
    scenarios.save(db, Scenario(), CONTRACT | FIXED | parameters)


def test_a_fixed_price_needs_no_market_prices_and_shows_none(db, tmp_path):
    put_unpriced(db, tariff="pge_b23")
    offers = [CABINET | {"price_pln": 10_000}]
    result = advised(db, batteries=offers)
    assert "advice_without_prices" in codes(result) and rungs(result)["battery"]["pays"]
    assert not result["risk"]["years"]
    assert not any(s["applies"] for s in result["risk"]["stresses"] if "spread" in s["name"])
    assert scalar(db, "select count(price_tge_pln) from output.run_step") == 0
    shown = Scenario("default", result["recommended"]["scenario"])
    report.write(db, shown, tmp_path / "r.html", tmp_path / "r.xlsx")

    put_series(db, "fixing_i", series(3, 60, 0.4)[2], START)
    scenarios.save(db, Scenario(), {"allow_battery_export": False})
    priced = advised(db, batteries=offers)
    assert result["total"]["npv_pln"] == pytest.approx(priced["total"]["npv_pln"])


def test_where_export_needs_prices_the_refusal_says_why(db):
    put_unpriced(db)
    with refusal(db, "advice_needs_prices", "prices", "the battery may sell"):
        fitted(db, keep=["allow_battery_export"])
    put_series(db, "pv_pp", series(3, 60, 0.4)[1], START)
    with refusal(db, "advice_needs_prices", "prices", "surplus generation is sold"):
        fitted(db)
    for changes in ({"pcc_export_mw": 0}, {"pcc_export_mw": None, "export_contract": "fixed"}):
        scenarios.save(db, Scenario(), changes)
        assert "advice_without_prices" in said(fitted(db, pv_max_kwp=100))


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({}, "the battery may sell"),
        ({"strategy": "mpc"}, "the battery may sell"),
        ({"pcc_export_mw": 0, "strategy": "price"}, "the strategy price"),
        ({"export_contract": "net_billing"}, 'series "rce"'),
    ],
)
def test_a_run_is_refused_for_the_prices_that_it_uses(db, changes, why):
    put_unpriced(db, **changes)
    with pytest.raises(InputError, match=why), translated_errors():
        runs.run_scenario(db, Scenario())


def test_a_run_with_no_export_does_without_prices_that_cover_a_part(db):
    put_unpriced(db, pcc_export_mw=0)
    put_series(db, "fixing_i", [400] * 24, START)
    run = runs.summary(db, runs.run_scenario(db, Scenario()))
    assert run["totals"]["spot_cost_pln"] is None
    assert [each["input"] for each in run["inputs"]] == ["load"]
    assert "arbitrage_without_prices" in [each["code"] for each in run["findings"]]


def test_a_connection_below_the_metered_peak_is_refused_unless_the_load_is_scaled_up(db):
    put_works(db, step=60, pv=False, pcc_import_mw=0.3)
    peak_mw = series(3, 60, 0.4)[0].max()
    with refusal(db, "connection_below_peak", "pcc_import_mw", f"{1000 * peak_mw:.1f} kW"):
        fitted(db)
    for changes in ({"pcc_import_mw": peak_mw}, {"pcc_import_mw": 0.4, "zmiany_konsumpcji": 30}):
        scenarios.save(db, Scenario(), changes)
        fitted(db)


def test_unserved_load_stands_apart_from_the_saving_on_the_bill(db):
    put_works(db, step=60, pv=False, pcc_import_mw=0.4, zmiany_konsumpcji=30)
    context = stored.Context(db, Scenario(), None, None)
    with context.open_models:
        models = [context.model.changed({"emax": emax, "strategy": "mpc"}) for emax in (0, 0.3)]
        parts = inputs.saving_parts(*(each.bill() for each in models), 10_000)
        run = models[1].evaluate()
    years, totals, bill = 3 / 365, run["totals"], run["bill"]
    served_mwh = totals["unserved_without_battery_mwh"] - totals["unserved_mwh"]
    billed_pln = bill["without_battery"]["total_net_pln"] - bill["with_battery"]["total_net_pln"]
    assert served_mwh > 0 and parts.note.code == "advice_unserved_load"
    assert parts.unserved_pln == pytest.approx(10_000 * served_mwh / years)
    assert parts.bill_pln == pytest.approx(billed_pln / years)
    decision = advised(db, batteries=[CABINET])["answer_parts"]["decision"]
    assert "advice_unserved_load" in [sentence.code for sentence in decision]


LOAD_KW, PV_KW = 1000 * series(3, 60, 0.4)[0], 100 * series(3, 60, 0.4)[1]


def file(columns):
    hours = pd.date_range(START, periods=72, freq="h", name="Data")
    return [("file.csv", pd.DataFrame(columns, hours).to_csv(float_format="%.6f").encode())]


LOAD, PLANT = file({"Zużycie [kW]": LOAD_KW}), file({"Produkcja PV [kW]": PV_KW})
IMPORT = {"Energia czynna pobrana [kW]": LOAD_KW - PV_KW}


def give(db, load=(), generation=(), capacity_mw=None, changes=None, **more):
    by_kind = {Kind.LOAD: load, Kind.GENERATION: generation}
    client = ClientFiles(by_kind, options=ReadOptions(capacity_mw=capacity_mw), **more)
    given = client.read(Scenario(), CONTRACT | FIXED | {"pcc_export_mw": 0} | (changes or {}))
    return intake.take_in(db, given)


def kwh(db):
    query = "select array[sum(e_load_mwh), sum(e_gen_mwh)] from output.energy_base"
    return pytest.approx(1000 * np.array(scalar(db, query)))


@pytest.mark.parametrize("capacity_mw", [0.1, 1])
@pytest.mark.parametrize("again", [PLANT, ()])
def test_new_pv_that_follows_a_plant_needs_its_size(db, capacity_mw, again):
    give(db, LOAD, PLANT)
    with refusal(db, "advice_needs_plant_size", "capacity_mw"):
        fitted(db, pv_max_kwp=200)
    give(db, generation=again, capacity_mw=capacity_mw)
    found = fitted(db, pv_max_kwp=200)
    assert found.notes[-1].values["pv_kwp"] == 1000 * capacity_mw
    assert kwh(db) == [LOAD_KW.sum(), PV_KW.sum()]
    assert not set(said(found)) & set(inputs.HINTS)


def test_new_pv_with_its_own_profile_leaves_the_plants_size_unsaid(db):
    imported = give(db, LOAD, PLANT, pv_profiles={"": PLANT})
    assert "pv_profile_size_assumed" in [each.code for each in imported.readings[-1].warnings]
    found = fitted(db, pv_max_kwp=200)
    assert said(found)[-1] == "advice_generation_unsized"
    assert kwh(db) == [LOAD_KW.sum(), PV_KW.sum()]
    with refusal(db, "cap_needs_plant_size", "capacity_mw"):
        give(db, changes={"export_contract": "net_billing"})
        fitted(db, pv_max_kwp=200)
    with refusal(db, "size_would_scale_plant", "capacity_mw"):
        give(db, changes={"moc_pv_pp": 0.1})
        fitted(db)


def test_a_size_that_nothing_takes_is_warned_of(db):
    give(db, LOAD, PLANT, 0.1)
    assert [each.code for each in give(db, capacity_mw=0.3).warnings] == ["plant_size_unused"]


def test_an_export_column_of_zeros_marks_a_meter(db):
    meter = file(IMPORT | {"Energia czynna oddana [kW]": 0})
    assert not give(db, meter).warnings
    give(db, meter, PLANT, 0.1)
    assert kwh(db) == [LOAD_KW.sum(), PV_KW.sum()]
    give(db)  # What is stored is settled.


@pytest.mark.parametrize(("load_is", "less_kw"), [("import", 0), ("consumption", PV_KW)])
def test_a_header_that_says_import_is_asked_about_where_the_site_generates(db, load_is, less_kw):
    give(db, LOAD, PLANT)
    give(db, file(IMPORT))
    with refusal(db, "stored_load_is_import", "load_is"):
        give(db, generation=PLANT)
    with refusal(db, "load_is_unclear", "load_is"):
        give(db, file(IMPORT), PLANT)
    give(db, file(IMPORT), PLANT, load_is=load_is)
    give(db)
    assert kwh(db) == [(LOAD_KW - less_kw).sum(), PV_KW.sum()]
