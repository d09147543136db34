from datetime import date

import pytest

from app.model import scenarios
from app.model.prices import fetch_for_load
from app.model.scenarios import Scenario
from etl.errors import InputError, OperationError
from etl.feeds import days
from tests.feeds import replies
from tests.support import columns, put_series, refused

SITE = Scenario()


@pytest.fixture(autouse=True)
def _pse_in_december_2026(service, monkeypatch):
    monkeypatch.setattr(days, "today", lambda: date(2026, 12, 20))
    service.answer = replies.pse


def fetched(db, first_day, length_days=8, **parameters):
    """The changes and the codes of the messages, after a check that the scenario then runs."""
    put_series(db, "load", [1] * 24 * length_days, start=first_day)
    scenarios.save(db, SITE, parameters)
    priced = fetch_for_load(db, SITE)
    scenarios.save(db, SITE, priced.changes)
    base = columns(db, "energy_base")
    assert not any(base["is_price_filled"])
    return priced.changes, [message.code for message in priced.messages], base


def test_a_recent_load_keeps_its_days_and_asks_once(db, service):
    changes, codes, base = fetched(db, "2025-11-10")
    assert (changes, codes) == ({"price_series": "fixing_ii"}, ["prices_from_pse"])
    assert base["price_tge_pln"] == [replies.price(start) for start in base["ts_utc"]]
    assert fetch_for_load(db, SITE).changes == {}
    assert [path for path, _ in service.requests] == ["/csdac-pln"]


def test_net_billing_takes_rce_too_and_progress_is_reported(db, service):
    put_series(db, "load", [1] * 24, start="2025-11-10")
    scenarios.save(db, SITE, {"export_contract": "net_billing"})
    said = []
    fetch_for_load(db, SITE, said.append)
    assert said == ["pse: rce, 2025-11-10", "pse: fixing_ii, 2025-11-10"]


@pytest.mark.parametrize(
    ("first_day", "year"), [("2019-02-04", 2026), ("2019-12-16", 2025), ("2024-06-10", 2026)]
)
def test_an_older_load_is_moved_to_the_newest_year_that_is_covered(db, first_day, year):
    changes, codes, _ = fetched(db, first_day)
    assert changes == {"price_series": "fixing_ii", "profile_year": year}
    assert codes == ["prices_from_pse", "load_moved_to_prices"]


def test_a_year_that_pse_lacks_is_passed_over(db, service):
    service.answer = lambda *asked: {"value": []} if "2026" in str(asked) else replies.pse(*asked)
    assert fetched(db, "2019-02-04")[0]["profile_year"] == 2025


def test_a_chosen_period_moves_with_the_load(db):
    changes, _, base = fetched(db, "2019-02-04", period_start="2019-02-06", period_end="2019-02-07")
    assert (changes["period_start"], len(base["ts_utc"])) == ("2026-02-06", 48)


def test_stored_prices_of_an_older_load_are_used(db, service):
    put_series(db, "fixing_ii", [100] * 24 * 8, start="2019-02-04")
    assert (fetched(db, "2019-02-04")[0], service.requests) == ({"price_series": "fixing_ii"}, [])


def test_of_a_long_load_the_last_twelve_months_are_used(db):
    put_series(db, "fixing_ii", [100] * 24 * 364, start="2025-01-01")
    changes, codes, _ = fetched(db, "2024-01-01", length_days=731)
    assert changes == {"price_series": "fixing_ii", "period_start": "2025-01-01"}
    assert codes[1:] == ["load_narrowed_to_prices"]


def test_what_cannot_be_priced_is_refused(db, service):
    with pytest.raises(InputError, match="has no load"):
        fetch_for_load(db, SITE)
    put_series(db, "load", [1] * 24 * 8, start="2025-11-10")
    service.answer = lambda *_: (503, {}, "")
    with pytest.raises(OperationError, match="HTTP 503"):
        fetch_for_load(db, SITE)
    service.answer = lambda *asked: {"value": replies.pse(*asked)["value"][: 96 * 5]}
    with pytest.raises(InputError, match="no fixing_ii prices for 2025-11-15 to 2025-11-17"):
        fetch_for_load(db, SITE)
    scenarios.save(db, SITE, {"profile_year": 2022})
    with pytest.raises(InputError, match="begin on 2024-06-14"):
        fetch_for_load(db, SITE)


@pytest.mark.parametrize("fixing_i", [[], [1] + [None] * 70 + [1]], ids=["absent", "with a gap"])
def test_a_run_without_its_prices_names_the_series_that_cover_it(db, fixing_i):
    put_series(db, "load", [1] * 72)
    put_series(db, "fixing_i", fixing_i)
    for name, hours in (("rce", 72), ("afrr_up", 72), ("short", 24)):
        put_series(db, name, [100] * hours)
    with refused(db, r"price_series can also be: rce\."):
        columns(db, "energy_base")
