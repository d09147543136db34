"""What meter and market exports state around their values, and must not pass unseen."""

import pandas as pd
import pytest

from tests.reader.helpers import counted, from_utc, hourly, read, refusal, starts, table, values


@pytest.mark.parametrize("position", [2, 24])
@pytest.mark.parametrize("filler", ["", "0"])
def test_the_column_of_the_repeated_hour_may_stand_anywhere(position, filler):
    def row(first, hours, extra):
        cells = [str(hour) for hour in hours]
        return ";".join([first, *cells[:position], str(extra), *cells[position:]])

    header = row("Data;Kierunek", (f"H{n:02}" for n in range(1, 25)), "H02a")
    days = [
        row("20241026;En.Czynna Pobrana", range(1, 25), filler),
        row("20241027;En.Czynna Pobrana", [25, 26, *range(28, 50)], 27),
    ]
    reading = read(table(header, days), cumulative=False)
    assert starts(reading) == from_utc("2024-10-25 22:00", 49)
    assert values(reading) == [n / 1000 for n in range(1, 50)]


@pytest.mark.parametrize(("unit", "mw"), [("kWh/h", 0.001), ("MWh/h", 1), ("tys. kWh", 4)])
def test_units_that_only_look_like_kwh(unit, mw):
    labels = ["2024-01-15 00:00", "2024-01-15 00:15"]
    assert values(read(counted(f"Data;Energia [{unit}]", labels))) == [mw, 2 * mw]


def test_a_unit_below_the_table_overrules_that_of_the_base_layout():
    assert values(read(hourly([5, 7], "Timestamp;Zużycie") + "\nJednostka: kWh")) == [0.005, 0.007]


@pytest.mark.parametrize(
    ("header", "warns"),
    [
        ("Mnożna: 40\nData;kWh", True),
        ("Data;Energia [x40 kWh]", True),
        ("Mnożna;1\nData;kWh", False),
    ],
)
def test_a_multiplier_is_pointed_out(header, warns):
    assert (
        "multiplier of 40" in " ".join(warnings := read(hourly([5, 3], header)).warnings)
    ) == warns
    assert len(warnings) == warns


def test_half_a_year_without_the_repeated_hour_may_be_in_winter_time():
    labels = pd.date_range("2024-09-01", "2024-10-31 23:00", freq="h")
    content = table("Data;kW", (f"{label};5" for label in labels))
    assert "--tz +01:00" in read(content).warnings[0]
    assert not read(content, tz="+01:00").warnings
    assert not read(content, tz="Europe/Warsaw").warnings


@pytest.mark.parametrize(
    ("header", "cell", "currency"),
    [
        ("Data;Price;Currency", "80;EUR", "euro"),
        ("Ceny w EUR/MWh\nData;Fixing I", "80", "euro"),
        ("Data;Price CZK/MWh", "80", "CZK"),
    ],
)
def test_another_currency_is_named_wherever_the_file_states_it(header, cell, currency):
    content = hourly([cell] * 3, header)
    assert f"is in {currency}" in refusal(content, "prices")
    assert "not converted" in " ".join(read(content, "prices", unit="PLN/MWh").warnings)


def test_a_column_that_says_pln_is_no_obstacle():
    reading = read(hourly(["80;PLN"] * 3, "Data;Fixing I;Waluta"), "prices")
    assert (reading.series[0].name, values(reading)) == ("fixing_i", [80] * 3)


def test_a_date_without_its_hour_is_named():
    labels = ["2024-01-15;1", "2024-01-15;2", "2024-01-15;3", "2024-01-15;"]
    assert "row 5 has a date but no time" in refusal(counted("Data;Godzina;kWh", labels))


@pytest.mark.parametrize(
    "header", ["Moc maksymalna pobrana", "Prognoza zużycia", "Autokonsumpcja", "Pobór L1"]
)
def test_a_part_or_a_forecast_is_not_taken_for_the_load(header):
    assert "--column" in refusal(hourly(["9;2", "8;1"], f"Data;{header} [MW];Wartość [MW]"))
    assert values(read(hourly(["9;2", "8;1"], f"Data;{header} [MW];Zużycie [MW]"))) == [2, 1]
    assert values(read(hourly([9, 8], f"Data;{header} [MW]"))) == [9, 8]


def test_an_unlabelled_total_is_no_step():
    content = table("kWh", ["2", "1"] * 12 + ["36"])
    assert "row 26: 36 is the sum" in refusal(content, start="2024-01-01", step_minutes=60)


def test_hours_sorted_as_text_keep_the_25th_last():
    rows = sorted(f"2024-10-27;{n};{n}" for n in range(1, 26))
    assert values(read(table("Data;Godzina;MW", rows))) == list(range(1, 26))


def test_23_59_closes_a_day_of_end_stamps():
    labels = [f"2024-01-15 {h:02}:00" for h in range(1, 24)] + ["2024-01-15 23:59"]
    assert starts(read(counted("Data;MW", labels))) == from_utc("2024-01-14 23:00", 24)


def test_incomplete_rows_are_pointed_out():
    reading = read(hourly(["5;100", "0;0", "2;75", "4;100"], "Data;kWh;Kompletnosc[%]"))
    assert "under 100% complete: 2, the first being row 3" in reading.warnings[0]


def test_a_title_that_says_winter_time_is_pointed_out():
    content = hourly([2, 1], "Czas zimowy\nData;kW")
    assert "--tz +01:00" in read(content).warnings[0]
    assert not read(content, tz="+01:00").warnings
