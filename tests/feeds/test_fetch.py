import random
import socket
from datetime import date

import pytest

from etl.errors import InputError
from etl.feeds import days, fetch_missing, http
from tests.feeds import replies

DAY = date(2025, 11, 12)
NEXT = DAY + days.ONE_DAY
SERIES = {
    "pse": {"rce": 15, "fixing_ii": 15},
    "instrat": {"fixing_i": 60, "fixing_ii": 60},
    "tge": {"fixing_i": 60, "fixing_ii": 15},
}


def held(db, series):
    query = "select * from input.ceny_godzinowe where series = %s order by ts_utc"
    return [
        (r["ts_utc"], r["step_minutes"], r["price_pln_mwh"]) for r in db.execute(query, [series])
    ]


def expected(first, last, minutes):
    return [
        (t.tz_convert("UTC"), minutes, replies.price(t))
        for t in replies.steps(first, last, minutes)
    ]


def attempts(db):
    rows = db.execute("select status, steps from input.price_fetch order by fetch_id")
    return [(row["status"], row["steps"]) for row in rows]


@pytest.mark.parametrize("source", SERIES)
@pytest.mark.parametrize("middle", [date(2025, 3, 30), date(2025, 10, 26)], ids=str)
def test_each_source_across_both_changes_of_clocks(db, service, source, middle):
    service.answer = getattr(replies, source)
    first, last = middle - days.ONE_DAY, middle + days.ONE_DAY
    result = fetch_missing(db, source, first, last)
    assert (result.errors, result.warnings, result.not_published, result.incomplete) == ([],) * 4
    for series, minutes in SERIES[source].items():
        assert held(db, series) == expected(first, last, minutes)
        assert result.stored_steps[series] == len(held(db, series))
    assert sum(steps for _, steps in attempts(db)) == sum(result.stored_steps.values())


def test_only_missing_days_are_asked_for(db, service):
    service.answer = replies.instrat
    fetch_missing(db, "instrat", DAY, DAY)
    fetch_missing(db, "instrat", date(2025, 11, 10), NEXT)
    fetch_missing(db, "instrat", DAY, NEXT)
    asked = [(q["date_from"][:2], q["date_to"][:2]) for _, q in service.requests]
    assert asked == [("12", "12"), ("10", "11"), ("13", "13")]


def test_stored_days_stay_unless_asked_for_again(db, service):
    service.answer = replies.pse
    fetch_missing(db, "pse", DAY, DAY)
    service.answer = replies.instrat
    assert fetch_missing(db, "instrat", DAY, DAY).stored_steps == {"fixing_i": 24}
    assert held(db, "fixing_ii") == expected(DAY, DAY, 15)
    fetch_missing(db, "instrat", DAY, DAY, again=True)
    assert held(db, "fixing_ii") == expected(DAY, DAY, 60)


@pytest.mark.parametrize("own_host", [True, False])
def test_pages_are_followed_on_the_same_host(db, service, own_host):
    host = service.url if own_host else service.url.replace("http:", "https:")

    def answer(path, query):
        rows = replies.pse(path, {"$filter": f"'{DAY}' '{NEXT}'"})["value"]
        after = int(query.get("$after", 0))
        link = f"{host}{path}?$after={after + 50}" if rows[after + 50 :] else None
        return {"value": rows[after : after + 50], "nextLink": link}

    service.answer = answer
    assert fetch_missing(db, "pse", DAY, NEXT).errors == []
    assert held(db, "rce") == expected(DAY, NEXT, 15)


def test_pages_without_end(db, service):
    service.answer = lambda path, _: {"value": [], "nextLink": f"{path}?$after=1"}
    assert "do not end" in fetch_missing(db, "pse", DAY, DAY).errors[0]


def test_a_busy_service_is_asked_again(db, service):
    troubles = [(429, {"Retry-After": 9999}, ""), (503, {}, ""), (200, {"Content-Length": 99}, "[")]
    service.answer = lambda *request: troubles.pop(0) if troubles else replies.instrat(*request)
    assert fetch_missing(db, "instrat", DAY, DAY).errors == []
    assert service.waits == [60, 2, 4]
    assert attempts(db) == [("stored", 48)]


@pytest.mark.parametrize(("status", "tries"), [(500, 4), (404, 2)])
def test_tries_are_bounded(db, service, status, tries):
    service.answer = lambda *_: (status, {}, "")
    assert f"HTTP {status}" in fetch_missing(db, "pse", DAY, DAY).errors[0]
    assert len(service.requests) == tries


def test_a_silent_service_times_out(db, service, monkeypatch):
    monkeypatch.setattr(http, "TIMEOUT_S", (1, 0.02))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv(
            "ENERGIA_PSE_URL", f"http://me:secret@127.0.0.1:{silent.getsockname()[1]}"
        )
        [error] = fetch_missing(db, "pse", DAY, DAY).errors
    assert "did not answer in time" in error and "secret" not in error


@pytest.mark.parametrize(
    ("source", "reply"),
    [
        ("pse", {"value": []}),
        ("instrat", []),
        ("instrat", [{"date": f"{DAY}T00:00:00Z", "fixing_i": {"price": None}, "fixing_ii": None}]),
        (
            "instrat",
            [{"date": f"{DAY}T{h:02}:00:00Z", "fixing_i": {"price": 0}} for h in range(24)],
        ),
        ("tge", replies.tge_page(str(DAY), held=False)),
        ("tge", replies.tge_page("2025-11-11")),
    ],
    ids=range(6),
)
def test_not_published_yet_is_normal(db, service, monkeypatch, source, reply):
    monkeypatch.setattr(days, "today", lambda: DAY - days.ONE_DAY)
    service.answer = lambda *_: reply
    result = fetch_missing(db, source, DAY, NEXT)
    assert (result.errors, result.not_published, result.stored_steps) == ([], [DAY, NEXT], {})
    assert set(attempts(db)) == {("not_published", 0)}


def test_days_before_pse_began_are_not_asked_for(db, service):
    assert len(fetch_missing(db, "pse", date(2024, 6, 1), date(2024, 6, 13)).before_source) == 13
    assert service.requests == []


def test_a_day_given_in_part_is_asked_for_again(db, service):
    service.answer = lambda *request: replies.instrat(*request)[:20]
    assert fetch_missing(db, "instrat", DAY, DAY).incomplete == [DAY]
    service.answer = replies.instrat
    assert fetch_missing(db, "instrat", DAY, DAY).stored_steps == {"fixing_i": 4, "fixing_ii": 4}


PAGE = replies.tge_page(str(DAY))


@pytest.mark.parametrize(
    ("source", "reply", "cause"),
    [
        ("pse", '{"value": [{"dtime_utc": "2025', "cut off"),
        ("pse", "<html>Przerwa techniczna</html>", "not JSON"),
        ("pse", {"data": []}, "unknown shape"),
        ("pse", {"value": [{"udtczas": "2025-11-12 00:15", "rce_pln": 1}]}, "unknown shape"),
        ("instrat", {"error": "x"}, "unknown shape"),
        ("instrat", [{"date": f"{DAY}T00:00:00Z", "fixing_i": {"cena": 1}}], "unknown shape"),
        ("instrat", [{"date": f"{DAY}T00:00:00Z", "fixing_i": {"price": "x1"}}], "cannot be read"),
        ("instrat", [{"date": f"{DAY}T00:00:00Z", "fixing_i": {"price": 1e9}}], "cannot be read"),
        ("tge", "<html>Captcha</html>", "unknown shape"),
        ("tge", PAGE[:2000], "cut off"),
        ("tge", PAGE[: PAGE.index("</tr>", 2000)] + "</table>", "whole"),
        ("tge", PAGE.replace("PLN/MWh", "EUR/MWh"), "known columns"),
        ("tge", replies.tge_page(str(NEXT)), "shows delivery on 2025-11-13"),
    ],
    ids=range(13),
)
def test_a_changed_or_truncated_reply_stores_nothing(db, service, source, reply, cause):
    service.answer = lambda *_: reply
    assert cause in fetch_missing(db, source, DAY, DAY).errors[0]
    assert set(attempts(db)) == {("failed", 0)}
    assert db.execute("select from input.ceny_godzinowe").rowcount == 0


def test_the_rows_of_instrat_may_come_in_any_order(db, service):
    service.answer = lambda *request: random.Random(1).sample(replies.instrat(*request), 25)
    autumn = date(2025, 10, 26)
    fetch_missing(db, "instrat", autumn, autumn)
    assert held(db, "fixing_i") == expected(autumn, autumn, 60)


def flat_list(zone):
    return lambda _, query: [
        {"date": f"{t.tz_convert(zone):%Y-%m-%dT%H:%M}:00Z", "price": replies.price(t), "indeks": 5}
        for t in replies.steps(*replies.instrat_days(query))
    ]


@pytest.mark.parametrize("day", [DAY, date(2026, 3, 29), date(2025, 10, 26)], ids=str)
@pytest.mark.parametrize(
    ("zone", "code"), [("Europe/Warsaw", "instrat_flat_polish_time"), ("UTC", "instrat_flat_utc")]
)
def test_the_flat_list_is_read_in_the_clock_that_fits_pse(
    db, service, monkeypatch, day, zone, code
):
    monkeypatch.setattr(days, "today", lambda: date(2026, 6, 1))
    service.answer = replies.pse
    fetch_missing(db, "pse", day, day)
    service.answer = flat_list(zone)
    result = fetch_missing(db, "instrat", day, day)
    assert (result.errors, result.warnings[-1].code) == ([], code)
    assert held(db, "fixing_i") == expected(day, day, 60)


@pytest.mark.parametrize(
    ("zone", "has_pse", "cause"),
    [("UTC", False, "no prices of PSE are stored"), ("Asia/Dubai", True, "do not clearly follow")],
)
def test_a_flat_list_of_unknown_clock_is_not_stored(db, service, zone, has_pse, cause):
    if has_pse:
        service.answer = replies.pse
        fetch_missing(db, "pse", DAY, DAY)
    service.answer = flat_list(zone)
    assert cause in fetch_missing(db, "instrat", DAY, DAY).errors[0]
    assert held(db, "fixing_i") == []


@pytest.mark.parametrize("day", [DAY, date(2025, 10, 26)], ids=str)
def test_fixing_i_is_read_in_quarters_where_it_has_them(db, service, day):
    service.answer = lambda *_: replies.tge_page(str(day), fixing_i_in_quarters=True)
    assert fetch_missing(db, "tge", day, day).errors == []
    assert held(db, "fixing_i") == expected(day, day, 15)


def test_bad_arguments(db):
    for arguments in (("entsoe", DAY, DAY), ("pse", NEXT, DAY), ("pse", date(1990, 1, 1), DAY)):
        with pytest.raises(InputError):
            fetch_missing(db, *arguments)


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("source", "name", "day", "series", "steps"),
    [
        ("pse", "pse_rce-pln_2025-10-26.json", date(2025, 10, 26), "rce", 100),
        ("instrat", "instrat_api_2024.json", date(2024, 3, 31), "fixing_i", 23),
        ("tge", "tge_page_2023-01-02.html", date(2023, 1, 2), "fixing_i", 24),
        ("tge", "tge_page_2025-11-22_truncated.html", date(2025, 11, 22), "fixing_i", 0),
    ],
)
def test_saved_replies(db, service, real_data, source, name, day, series, steps):
    body = (real_data / "prices" / name).read_bytes()
    service.answer = lambda path, _: {"value": []} if "csdac" in path else body
    assert bool(fetch_missing(db, source, day, day).errors) == (steps == 0)
    assert len(held(db, series)) == steps
