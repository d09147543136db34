"""A price of 0 that may stand for no price. All values are made up, but for the real report."""

import pandas as pd
import pytest

from etl.options import Kind
from etl.reader import read_file
from tests.reader.helpers import codes, read, refusal, table, values, workbook

HOURLY = [0, *range(101, 124)]  # The first hour was traded at 0.


def tge_rows(hourly, hourly_volume):
    """Return the label, Fixing I and its volume of each row. No quarter was traded."""
    for hour, price in enumerate(hourly):
        yield f"H{hour + 1:02}", price, hourly_volume
        for end in range(hour * 60 + 15, hour * 60 + 61, 15):
            yield f"Q{end // 60:02}:{end % 60:02}", 0, 0


def tge_report(rows):
    header = ["Data dostawy", "", "Kurs [PLN]", "Wolumen [MW]", "", "", "Kurs [PLN/MWh]", "Wolumen"]
    cells = [
        [f"12-11-25_{label}", "", price, volume, "", "", 0, 0] for label, price, volume in rows
    ]
    return workbook(WYNIKI=[["x"] * 8 + row for row in [header, *cells]])


def tge_page(rows):
    body = "".join(
        f"<tr><td>2025-11-12_{label}</td><td>{price},00</td><td>{volume},000</td>"
        "<td>0,00</td><td>0</td></tr>"
        for label, price, volume in rows
    )
    return (
        '<html><h4>dla dostawy w dniu 12-11-2025</h4><table id="rdn"><tr><th></th>'
        '<th colspan="2">Fixing I</th><th colspan="2">Fixing II</th></tr><tr><th>Data</th>'
        f"{'<th>Kurs [PLN/MWh]</th><th>Wolumen [MW]</th>' * 2}</tr>{body}</table></html>"
    )


@pytest.mark.parametrize("form", [tge_report, tge_page])
def test_at_tge_a_price_of_0_is_a_price_only_with_a_volume(form):
    reading = read(form(tge_rows(HOURLY, 2500)), "prices")
    assert [series.name for series in reading.series] == ["fixing_i"]
    assert values(reading) == HOURLY
    assert codes(reading) == []
    assert "holds no prices" in refusal(form(tge_rows([0] * 24, 0)), "prices")


@pytest.mark.realdata
def test_the_real_report_with_zeros_in_its_quarters_gives_the_hourly_prices(real_data):
    path = real_data / "field-files/15_tge_zero_quarters_2025_10_26.xlsx"
    fixing_i, fixing_ii = (series.rows for series in read_file(Kind.PRICES, path).series)
    assert (len(fixing_i), len(fixing_ii)) == (25, 100)
    assert fixing_i.index[0] == pd.Timestamp("2025-10-25 22:00Z")
    assert fixing_i["value"].mean() == pytest.approx(139.64, abs=0.005)


def three_days(first_day, minutes, is_zero):
    end = pd.Timestamp(first_day) + pd.Timedelta(days=3)
    starts = pd.date_range(first_day, end, freq=f"{minutes}min", tz="Europe/Warsaw")[:-1]
    rows = (f"{start.isoformat()};{0 if is_zero(start) else 400}" for start in starts)
    return read(table("Czas;Cena [PLN/MWh]", rows), "prices")


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("day", ["2024-01-16", "2024-03-31", "2024-10-27"])
def test_a_whole_day_of_zeros_is_warned_of(day, minutes):
    eve = f"{pd.Timestamp(day) - pd.Timedelta(days=1):%Y-%m-%d}"
    reading = three_days(eve, minutes, lambda start: f"{start:%Y-%m-%d}" == day)
    assert codes(reading) == ["zero_price_days"]
    assert f"is 0: 1, the first on {day}." in reading.warnings[0]


def test_hours_at_0_within_a_day_are_ordinary_prices():
    assert codes(three_days("2024-06-01", 60, lambda start: start.hour != 20)) == []
