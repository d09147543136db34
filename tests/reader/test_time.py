import math

import pandas as pd
import pytest

from etl.describe import describe
from tests.reader.helpers import counted, from_utc, hourly, read, refusal, starts, table, values

AUTUMN, SPRING = "2024-10-27", "2024-03-31"
LATER = list(range(4, 24))


def clock(day, hours):
    return [f"{day} {h:02}:00" if isinstance(h, int) else f"{day} {h}" for h in hours]


def numbered(day, hours):
    return [f"{day};{h}" for h in hours]


@pytest.mark.parametrize(
    "label",
    [
        "15.01.2024 {h}:00",
        "15/01/2024 {h:02}:00:00",
        "1/15/2024 {h}:00 AM",
        "15.01.24 {h}.00",
        "2024.01.15 {h:02}:59",
        "2024-01-15T{h:02}:59:59",
        "202401150{h}00",
        "15 stycznia 2024 {h}:00",
        "Jan 15, 2024 {h}:00",
        "pon., 15.01.2024 {h}:00",
        "2024-01-15T{h:02}:00:00.000+01:00",
        "2024-01-15 {h:02}:00 CET",
        "2024-01-14 {west}:00:00-05:00",
        "2024-01-15 {h:02}:00 - {next:02}:00",
        "15.01.2024 {h:02}:00 - 15.01.2024 {next:02}:00",
        "{serial}",
        "{unix}",
    ],
)
def test_spellings_of_a_stamp(label):
    labels = [
        label.format(
            h=h, next=h + 1, west=18 + h, serial=45306 + h / 24, unix=1705273200 + h * 3600
        )
        for h in range(3)
    ]
    assert starts(read(counted("Czas;MW", labels))) == from_utc("2024-01-14 23:00", 3)


@pytest.mark.parametrize("midnight", ["2024-01-15 24:00", "2024-01-16 00:00", "2024-01-15 00:00"])
def test_end_stamps_with_each_midnight(midnight):
    reading = read(counted("Czas;MW", [*clock("2024-01-15", range(1, 24)), midnight]))
    assert starts(reading) == from_utc("2024-01-14 23:00", 24)
    assert values(reading) == list(range(1, 25))


def test_a_late_first_stamp_alone_is_a_doubt():
    text = counted("Czas;MW", clock("2024-01-15", [1, 2, 3]))
    assert "--stamp end" in read(text).warnings[0]
    assert starts(read(text))[0] == "01-15 00:00"
    assert starts(read(text, stamp="end"))[0] == "01-14 23:00"


@pytest.mark.parametrize(
    "labels",
    [
        clock(AUTUMN, [0, 1, 2, 2, 3, *LATER]),
        clock(AUTUMN, [0, 1, 2, "02a:00", 3, *LATER]),
        clock(AUTUMN, [0, 1, 2, "02:30", 3, *LATER]),
        clock(AUTUMN, [1, 2, 3, 3, *LATER, 24]),
        clock(AUTUMN, [1, 2, 2, 3, *LATER, 24]),
        numbered(AUTUMN, [1, 2, "2A", 3, *LATER, 24]),
        numbered(AUTUMN, [1, 2, 3, "3A", *LATER, 24]),
        numbered(AUTUMN, ["H01", "H02", "H02a", "H03", *LATER, 24]),
        numbered(AUTUMN, range(1, 26)),
        numbered(AUTUMN, [1, 2, 3, 25, *LATER, 24]),
        numbered(AUTUMN, [f"{h}-{h + 1}" for h in [0, 1, 2, 2, 3, *LATER]]),
    ],
    ids=lambda labels: " ".join(label[11:] for label in labels[:5]),
)
def test_the_repeated_autumn_hour(labels):
    reading = read(counted("Data;Godzina;MW" if ";" in labels[0] else "Czas;MW", labels))
    assert starts(reading) == from_utc("2024-10-26 22:00", 25)
    assert values(reading) == list(range(1, 26))


def test_a_lone_autumn_label_is_the_first():
    facts = describe(read(counted("Czas;MW", clock(AUTUMN, range(24)))))
    assert (facts["steps"], facts["missing_steps"]) == (25, 1)
    assert facts["first_missing_utc"] == "2024-10-27T01:00:00Z"


def test_autumn_quarters_sorted_by_label():
    labels = ["01:45", "02:00", "02:00", "02:15", "02:15", "02:30", "02:30", "02:45", "02:45"]
    assert values(read(counted("Czas;MW", clock(AUTUMN, labels)))) == [1, 2, 4, 6, 8, 3, 5, 7, 9]


def test_autumn_quarters_with_one_missing():
    labels = ["02:00", "02:30", "02:45", "02:00", "02:15", "02:30", "02:45", "03:00"]
    reading = read(counted("Czas;MW", clock(AUTUMN, labels)))
    assert values(reading) == list(range(1, 9))
    assert describe(reading)["first_missing_utc"] == "2024-10-27T00:15:00Z"


def test_the_autumn_ranges_of_pse():
    ends = ["02:00", "02:15", "02:30", "02:45", "03:00"]
    ends += ["02a:15", "02a:30", "02a:45", "03a:00", "03:15", "03:30"]
    labels = [f"{AUTUMN};{ends[n]} - {ends[n + 1]}" for n in range(10)]
    reading = read(counted("Doba;OREB;RCE [zł/MWh]", labels), "prices")
    assert starts(reading) == from_utc("2024-10-27 00:00", 10, 15)
    assert values(reading) == list(range(1, 11))


@pytest.mark.parametrize(
    "labels",
    [
        clock(SPRING, [0, 1, 3, *LATER]),
        clock(SPRING, [0, 2, 3, *LATER]),
        clock(SPRING, [1, 2, *LATER, 24]),
        clock(SPRING, [1, 3, *LATER, 24]),
        numbered(SPRING, [1, 2, *LATER, 24]),
        numbered(SPRING, [1, 3, *LATER, 24]),
        numbered(SPRING, range(1, 24)),
    ],
    ids=lambda labels: " ".join(label[11:] for label in labels[:3]),
)
def test_the_skipped_spring_hour(labels):
    reading = read(counted("Data;Godzina;MW" if ";" in labels[0] else "Czas;MW", labels))
    assert starts(reading) == from_utc("2024-03-30 23:00", 23)
    assert values(reading) == list(range(1, 24))


@pytest.mark.parametrize("filler", ["", "0", "-"])
@pytest.mark.parametrize(("first", "at"), [(0, 2), (1, 2), (1, 3)])
def test_a_filler_row_for_the_skipped_hour(filler, first, at):
    rows = [f"{SPRING} {h:02}:00;{filler if h == at else 5}" for h in range(first, first + 24)]
    reading = read(table("Czas;MW", rows))
    assert starts(reading) == from_utc("2024-03-30 23:00", 23)
    assert values(reading) == [5] * 23


def test_24_hours_on_both_change_days_is_winter_time():
    reading = read(counted("Czas;MW", clock(SPRING, range(24)) + clock(AUTUMN, range(24))))
    assert starts(reading) == from_utc("2024-03-30 23:00", 24) + from_utc("2024-10-26 23:00", 24)
    assert "winter time" in reading.warnings[0]


@pytest.mark.parametrize("follows_summer_time", [True, False])
def test_the_daily_peak_tells_the_clock_of_pv(follows_summer_time):
    rows = []
    for t in pd.date_range("2024-03-25", "2024-04-05 23:00", freq="h"):
        noon = 12 if follows_summer_time and t >= pd.Timestamp(SPRING) else 11
        rows.append(f"{t};{max(0, math.cos((t.hour - noon) / 4)) * (abs(t.hour - noon) < 7):.4f}")
    peaks = read(table("Czas;PV [MW]", rows), "generation").series[0].rows.query("value == 1")
    assert set(peaks.index.hour) == {10}


def test_the_utc_column_is_preferred():
    rows = [f"2024-07-01 0{h + 2}:00;2024-07-01 0{h}:00;1" for h in range(3)]
    for tz in (None, "Europe/Warsaw"):
        reading = read(table("Czas lokalny;Czas UTC;MW", rows), tz=tz)
        assert starts(reading) == from_utc("2024-07-01", 3)


@pytest.mark.parametrize("day", ["2024-01-15", "2024-07-15"])
def test_the_local_column_shows_that_utc_stamps_are_ends(day):
    ends = pd.date_range(day, periods=25, freq="h", tz="Europe/Warsaw")
    labels = [f"{t:%F %R};{t.tz_convert('UTC'):%F %R}" for t in ends[1:]]
    assert list(read(counted("Czas;Czas UTC;MW", labels)).series[0].rows.index) == list(ends[:-1])


def test_end_stamps_in_utc_over_a_polish_day():
    ends = pd.date_range("2024-07-14 22:15Z", periods=96, freq="15min")
    assert starts(read(counted("Czas;MW", ends))) == from_utc("2024-07-14 22:00", 96, 15)


def test_a_zone_above_the_table():
    assert starts(read("Strefa czasowa: UTC\n" + hourly([1, 2])))[0] == "01-15 00:00"
    assert starts(read("# Exported at 10:00 UTC\n" + hourly([1, 2])))[0] == "01-14 23:00"


def test_another_zone():
    assert starts(read(hourly([1, 2]), tz="Europe/London")) == from_utc("2024-01-15", 2)
    assert "--tz 'Mars'" in refusal(hourly([1, 2]), tz="Mars")


def test_day_or_month_first():
    def days(*dates):
        return counted("Czas;MW", [label for d in dates for label in clock(d, range(24))])

    assert starts(read(days("01/02/2024", "02/02/2024")))[0] == "01-31 23:00"
    assert starts(read(days("01/02/2024", "01/03/2024")))[0] == "01-01 23:00"
    assert "--date-order dmy or ymd" in refusal(days("24.01.15", "24.01.16", "24.01.17"))
    assert "--date-order dmy or mdy" in refusal(days("01/02/2024"))
    assert starts(read(days("01/02/2024"), date_order="mdy"))[0] == "01-01 23:00"


def test_duplicates_are_an_error_unless_equal():
    text = hourly([1, 2, 3])
    assert values(read(text + "2024-01-15 01:00;2")) == [1, 2, 3]
    assert "rows 3 and 5 give different values" in refusal(text + "2024-01-15 01:00;9")


def test_prices_may_change_from_hours_to_quarters():
    stamps = [*pd.date_range("2025-09-30", periods=24, freq="h")]
    stamps += [*pd.date_range("2025-10-01", periods=96, freq="15min")]
    reading = read(counted("Czas;PLN/MWh", stamps), "prices")
    assert reading.series[0].rows["step_minutes"].tolist() == [60] * 24 + [15] * 96
    assert describe(reading)["missing_steps"] == 0


def test_an_hourly_price_beside_a_quarterly_one():
    stamps = pd.date_range("2025-10-01", periods=96, freq="15min")
    rows = [f"{t},{'' if t.minute else 100},200" for t in stamps]
    facts = describe(read(table("date,fixing_i_price,fixing_ii_price", rows), "prices"))
    assert [(s["steps"], s["missing_steps"]) for s in facts["series"]] == [(24, 0), (96, 0)]


def test_ten_minute_steps_keep_their_energy():
    reading = read(table("Czas;MWh", ["2024-01-15 00:00;1", "2024-01-15 00:10;2"]))
    assert values(reading) == [6, 6, 12, 12]
    assert starts(reading) == from_utc("2024-01-14 23:00", 4, 5)


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (["2024-01-15", "2024-01-16", "2024-01-17"], "24 hours apart"),
        (clock("2024-01-15", [0, 2, 4]), "2 hours apart"),
        (clock("2024-01-15", [0, 1, 2, "02:40", 4, 5]), "row 5"),
        (clock("2024-01-15", [0, "25:00"]), "row 3"),
        (["2024-02-30 00:00", "2024-02-30 01:00"], "row 2"),
        (clock("2024-01-15", [0, 1, "02:00Z"]), "row 4"),
        (clock("2024-01-15", [0]), "--step"),
    ],
)
def test_times_that_do_not_fit(labels, cause):
    assert cause in refusal(counted("Czas;MW", labels))


def test_bare_values():
    text = "Moc [MW]\n1,5\n\n2,5\n3\n"
    assert "--start" in refusal(text)
    assert "--step" in refusal(text, start="2024-01-15")
    reading = read(text, start="2024-01-15", step_minutes=15)
    assert values(reading) == [1.5, 2.5, 3]
    assert starts(reading) == ["01-14 23:00", "01-14 23:30", "01-14 23:45"]
    year = describe(read("0,5\n" * 8760, start="01.01.2023", unit="MWh"))
    assert (year["last_end_utc"], year["series"][0]["energy_mwh"]) == ("2023-12-31T23:00:00Z", 4380)
