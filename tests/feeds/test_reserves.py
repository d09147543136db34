import json
from datetime import date

import pytest

from app.model import scenarios
from app.model.scenarios import Scenario
from etl.errors import InputError
from etl.feeds import fetch_missing
from etl.options import Kind, ReadOptions
from etl.reader import read_bytes, read_file, reserves
from tests.feeds import replies
from tests.feeds.test_fetch import DAY, expected, held
from tests.support import put_series, refused


def table(header, value=5):
    rows = "".join(f"2025-11-12 {hour:02}:00;{value}\n" for hour in range(24))
    return f"Czas;{header}\n{rows}".encode()


@pytest.mark.parametrize("day", [date(2025, 3, 30), date(2025, 10, 26)], ids=str)
def test_the_feed_stores_six_series(db, service, day):
    service.answer = replies.pse_reserves
    result = fetch_missing(db, "pse_reserves", day, day)
    assert (result.errors, result.warnings, result.not_published) == ([], [], [])
    for number, name in enumerate(reserves.SERIES):
        assert held(db, name) == [(t, 60, price * number) for t, _, price in expected(day, day, 60)]
    assert [path for path, _ in service.requests] == ["/cmbp-tp"]


def test_a_negative_price_is_refused_from_a_feed_and_from_sql(db, service):
    reply = replies.pse_reserves("", {"$filter": f"'{DAY}' '{DAY}'"})
    reply["value"][3]["afrr_d"] = -1
    service.answer = lambda *_: reply
    assert "cannot be negative" in fetch_missing(db, "pse_reserves", DAY, DAY).errors[0]
    assert held(db, "afrr_up") == []
    with refused(db, "cannot be negative, but afrr_up is -2"):
        put_series(db, "afrr_up", [1, -2])


@pytest.mark.parametrize("parameter", ["price_series", "export_price_series"])
@pytest.mark.parametrize("name", reserves.SERIES)
def test_a_reserve_price_is_no_energy_price(db, parameter, name):
    with refused(db, "balancing reserves, not of energy"):
        scenarios.save(db, Scenario(), {parameter: name})


@pytest.mark.parametrize(
    ("header", "options", "name"),
    [
        ("aFRR up [PLN/MW/h]", {}, "afrr_up"),
        ("Cena mFRRd D [zł/MW]", {}, "mfrr_down"),
        ("mFRRd_G", {}, "mfrr_up"),
        ("FCR w górę", {}, "fcr_up"),
        ("Cena", {"as_series": "fcr_down", "unit": "PLN/MW/h"}, "fcr_down"),
    ],
)
def test_a_file_of_reserve_prices(header, options, name):
    [series] = read_bytes(Kind.PRICES, "r.csv", table(header), ReadOptions(**options)).series
    assert (series.name, series.rows["value"].tolist()) == (name, [5] * 24)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (table("afrr_up", -5), {}, "is -5 from 2025-11-11 23:00 UTC.*cannot be negative"),
        (table("afrr_up"), {"as_series": "offer"}, "not of energy"),
        (table("afrr_up [EUR/MW/h]"), {}, "not in PLN/MW/h"),
        (table("afrr_up"), {"unit": "PLN/kWh"}, "must be in PLN/MW/h"),
    ],
    ids=range(4),
)
def test_a_wrong_file_is_refused(content, options, message):
    with pytest.raises(InputError, match=message):
        read_bytes(Kind.PRICES, "r.csv", content, ReadOptions(**options))


def test_imported_reserves_are_listed_in_their_unit(energia, tmp_path):
    reply = replies.pse_reserves("", {"$filter": f"'{DAY}' '{DAY}'"})
    (tmp_path / "cmbp.json").write_text(json.dumps(reply))
    imported = energia("import", "prices", tmp_path / "cmbp.json")
    assert imported.status == 0
    listed = energia("prices", "list", "--json").json["series"]
    assert {(s["series"], s["unit"]) for s in listed} == {(n, "PLN/MW/h") for n in reserves.SERIES}


@pytest.mark.realdata
def test_a_saved_reply(real_data):
    reading = read_file(Kind.PRICES, real_data / "markets" / "pse_cmbp-tp_2025-10-26.json")
    means = {series.name: series.rows["value"].mean() for series in reading.series}
    assert means == pytest.approx({"afrr_up": 145.608, "afrr_down": 660.308})
    assert str(reading.series[0].rows.index[0]) == "2025-10-25 22:00:00+00:00"
