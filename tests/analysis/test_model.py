import math
import threading

import pytest

from app.core import language, progress
from app.db import connect, scalar
from app.model import evaluator
from app.model.scenarios import Scenario
from app.model.series import SiteArrays
from etl.errors import InputError, OperationError
from tests.analysis.sites import LOAD, PRICES, PV, TARIFF, put_days, stored_run
from tests.support import MONDAY, utc


def temporary_tables(db):
    return scalar(db, "select count(*) from pg_class where relpersistence = 't'")


def test_an_evaluation_is_a_run_that_stores_nothing(db):
    put_days(db, **TARIFF)
    with evaluator.of_scenario(db, Scenario()) as model:
        tried = model.changed({"emax": 3, "strategy": "stacked"})
        quick, tried = tried.value(tried.aged(tried.bill())), tried.evaluate(steps=True)
    assert temporary_tables(db) == scalar(db, "select count(*) from output.run") == 0
    run = stored_run(db, emax=3, strategy="stacked")
    for part in ("totals", "bill", "economics", "warnings"):
        assert tried[part] == run[part]
    assert sum(step["charge_mwh"] for step in tried["steps"]) == pytest.approx(
        run["totals"]["charge_mwh"]
    )
    for name in ("annual_savings_pln", "npv_pln"):
        assert quick[name] == run["economics"][name]


def test_arrays_give_what_the_stored_site_gives_and_models_keep_apart(db):
    put_days(db, **TARIFF)
    series = SiteArrays(LOAD * 2, PV * 2, PRICES * 2, utc(MONDAY))
    other = SiteArrays([5] * 8, None, [100] * 8, utc(MONDAY), 15)
    with evaluator.of_arrays(db, series, TARIFF) as one, evaluator.of_arrays(db, other) as two:
        assert two.evaluate()["totals"]["load_mwh"] == 10
        assert one.evaluate()["bill"] == stored_run(db)["bill"]


@pytest.mark.parametrize(
    ("load", "match"), [([1], "has 2 steps"), ([1, -1], "index 1"), ([math.nan, 1], "index 0")]
)
def test_bad_arrays_are_refused(load, match):
    with pytest.raises(InputError, match=match):
        SiteArrays(load, None, [1, 1], utc(MONDAY))


def test_a_bad_change_is_refused_and_the_model_goes_on(db):
    put_days(db)
    with evaluator.of_scenario(db, Scenario()) as model:
        with pytest.raises(InputError, match="5%s'"):
            model.changed({"emax": "5%s'"})
        assert model.evaluate()["totals"]["load_mwh"] == pytest.approx(2 * sum(LOAD))


@pytest.mark.parametrize(
    "changes",
    [{"pcc_export_mw": 0}, {"moc_pv_pp": 2}, {"vat_recoverable": False}, {"tariff": "pge_b21"}],
)
def test_a_change_gives_what_a_run_with_it_gives(db, changes):
    put_days(db, **TARIFF)
    with evaluator.of_scenario(db, Scenario()) as model:
        before, after = model.bill(), model.changed(changes).bill()
    assert before.cost_pln != after.cost_pln
    assert after.savings_pln == stored_run(db, **changes)["economics"]["annual_savings_pln"]


def test_stage_00_reads_only_the_parameters_that_are_said_to_go_into_it(db):
    """A model makes stage 00 again only when one of those changes."""
    put_days(db, **TARIFF)
    query = """
        select util.fingerprint(util.energy_base('default', p)),
            util.fingerprint(util.energy_base('default', jsonb_populate_record(p, (
                select jsonb_object_agg(name, null) from params.parameter
                where name <> all(util.base_parameters())
            )))) as without_the_others
        from params.of_scenario('default', 'default') as p
    """
    found = db.execute(query).fetchone()
    assert found["fingerprint"] == found["without_the_others"]


@pytest.mark.parametrize(
    ("contract", "dearer"),
    [
        ({"margin_pln_mwh": 50}, {"margin_pln_mwh": 60}),
        (
            {"contract": "zones", "zone_prices_pln_mwh": [500, 900, 300]},
            {"zone_prices_pln_mwh": [600, 1080, 360]},
        ),
    ],
)
def test_repricing_is_a_run_on_dearer_prices(db, contract, dearer):
    put_days(db, **TARIFF, **contract, strategy="predictive")
    with evaluator.of_scenario(db, Scenario()) as model:
        tried = model.repriced(price_factor=1.2).evaluate()
    db.execute("update input.ceny_godzinowe set price_pln_mwh = 1.2 * price_pln_mwh")
    assert tried["bill"] == stored_run(db, **dearer)["bill"]


def test_every_connection_reads_the_callers_uncommitted_data_and_nothing_saved_later(database_url):
    with connect() as db:
        put_days(db)
    both_work = threading.Barrier(2, timeout=60)

    def totals(emax):
        both_work.wait()
        return model.changed({"emax": emax}).bill(with_totals=True).totals

    with connect() as db:
        db.execute("update input.produkcja set p_mw_per_mw = 0.5")
        with evaluator.of_scenario(db, Scenario(), {}, database_url, 2) as model:
            with connect() as importer:
                importer.execute("update input.konsumpcja set p_load_mw = 9")
            seen = [*model.map(totals, (1, 2)), model.changed({"emax": 3}).evaluate()["totals"]]
        assert scalar(db, "select count(*) from util.snapshot") == 0
    assert [t["load_mwh"] for t in seen] == pytest.approx([2 * sum(LOAD)] * 3)
    assert [t["generation_mwh"] for t in seen] == pytest.approx([24] * 3)
    assert [t["usable_capacity_mwh"] for t in seen] == pytest.approx([0.8, 1.6, 2.4])


def test_threads_inherit_the_language_and_the_listener(database_url):
    heard = []
    with (
        connect() as db,
        language.using("pl"),
        progress.listening(lambda *told: heard.append(told)),
    ):
        put_days(db)
        with evaluator.of_scenario(db, Scenario(), {}, database_url, 2) as model:
            model.map(lambda _: progress.report(language.current(), 0.5), range(2))
    assert heard == [("pl", 0.5)] * 2


def test_rates_that_change_meanwhile_void_the_analysis(db):
    put_days(db, **TARIFF)
    with (
        pytest.raises(OperationError, match="rates changed"),
        evaluator.of_scenario(db, Scenario()),
    ):
        db.execute("update input.national_rate set oze_fee_pln_mwh = 99")
