import math

import pytest

from app.db import connect, scalar
from app.model import session as sessions
from app.model.scenarios import Scenario
from app.model.series import SiteArrays
from etl.errors import InputError, OperationError
from tests.analysis.sites import LOAD, PRICES, PV, TARIFF, put_days, stored_run
from tests.support import MONDAY, refused, utc


def temporary_tables(db):
    return scalar(db, "select count(*) from pg_class where relpersistence = 't'")


def test_an_evaluation_is_a_run_that_stores_nothing(db):
    put_days(db, **TARIFF)
    with sessions.of_scenario(db, Scenario()) as session:
        tried = session.evaluate({"emax": 3, "strategy": "stacked"}, steps=True)
        quick = session.screen({"emax": 3, "strategy": "stacked"})
    assert temporary_tables(db) == scalar(db, "select count(*) from output.run") == 0
    run = stored_run(db, emax=3, strategy="stacked")
    for part in ("totals", "bill", "economics", "warnings"):
        assert getattr(tried, part) == run[part]
    assert sum(step["charge_mwh"] for step in tried.steps) == pytest.approx(
        run["totals"]["charge_mwh"]
    )
    assert quick.economics["annual_savings_pln"] == run["economics"]["annual_savings_pln"]


def test_arrays_give_what_the_stored_site_gives_and_sessions_keep_apart(db):
    put_days(db, **TARIFF)
    series = SiteArrays(LOAD * 2, PV * 2, PRICES * 2, utc(MONDAY))
    other = SiteArrays([5] * 8, None, [100] * 8, utc(MONDAY), 15)
    with sessions.of_series(db, series, TARIFF) as one, sessions.of_series(db, other) as two:
        assert two.evaluate().totals["load_mwh"] == 10
        assert one.evaluate().bill == stored_run(db)["bill"]


@pytest.mark.parametrize(
    ("load", "match"), [([1], "has 2 steps"), ([1, -1], "index 1"), ([math.nan, 1], "index 0")]
)
def test_bad_arrays_are_refused(load, match):
    with pytest.raises(InputError, match=match):
        SiteArrays(load, None, [1, 1], utc(MONDAY))


@pytest.mark.parametrize(
    ("changes", "match"), [({"moc_pv_pp": 2}, "moc_pv_pp cannot"), ({"emax": "5%s'"}, "5%s'")]
)
def test_bad_changes_are_refused(db, changes, match):
    put_days(db)
    with refused(db, match), sessions.of_scenario(db, Scenario()) as session:
        session.evaluate(changes)


def test_screening_follows_a_change_of_the_sites_limits(db):
    put_days(db)
    with sessions.of_scenario(db, Scenario()) as session:
        session.screen({})
        quick, full = session.screen({"pcc_export_mw": 0}), session.evaluate({"pcc_export_mw": 0})
    assert quick.economics["annual_savings_pln"] == full.economics["annual_savings_pln"]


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
    with sessions.of_scenario(db, Scenario()) as session, session.repriced(1.2) as repriced:
        tried = repriced.evaluate()
    db.execute("update input.ceny_godzinowe set price_pln_mwh = 1.2 * price_pln_mwh")
    assert tried.bill == stored_run(db, **dearer)["bill"]


def test_connections_share_one_stage_00_while_an_import_lands(database_url):
    with connect() as db:
        put_days(db)
    with connect() as db, sessions.of_scenario(db, Scenario()) as session:
        with connect() as importer:
            importer.execute("update input.konsumpcja set p_load_mw = 9")
        with session.spread(database_url, 2):
            seen = session.map(lambda s, e: (s, s.screen({"emax": e}).totals), range(1, 9))
    assert len({used for used, _ in seen}) == 2
    assert [t["load_mwh"] for _, t in seen] == pytest.approx([2 * sum(LOAD)] * 8)
    assert [t["usable_capacity_mwh"] for _, t in seen] == pytest.approx(
        [0.8 * e for e in range(1, 9)]
    )


def test_rates_that_change_meanwhile_void_the_analysis(db):
    put_days(db, **TARIFF)
    with pytest.raises(OperationError, match="rates changed"), sessions.of_scenario(db, Scenario()):
        db.execute("update input.national_rate set oze_fee_pln_mwh = 99")
