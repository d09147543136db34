"""A series that comes in parts, as a counter or with blanks keeps its energy: no more, no less."""

import pandas as pd
import pytest

from etl.describe import describe
from tests.reader.helpers import (
    codes,
    doubt,
    energy_kwh,
    from_utc,
    hourly,
    read,
    refusal,
    starts,
    table,
    values,
)

NAN = float("nan")
USE = [2 + 7 * n % 11 / 2 for n in range(72)]
HOURS = pd.date_range("2024-01-15", periods=73, freq="h")
SUN = [max(0, 6 - abs(n % 24 - 12.5)) for n in range(72)]


def rows(header, *columns):
    return table(
        f"Czas;{header}", (";".join(map(str, row)) for row in zip(HOURS, *columns, strict=False))
    )


def by_day(cells, other=""):
    return [cell if 6 <= n % 24 < 22 else other for n, cell in enumerate(cells)]


def by_night(cells, other=""):
    return [other if 6 <= n % 24 < 22 else cell for n, cell in enumerate(cells)]


def running(use, first=5000):
    return list(pd.Series([first, *use]).cumsum())


@pytest.mark.parametrize(
    "names",
    [
        ("Strefa 1", "Strefa 2"),
        ("Pobór strefa I", "Pobór strefa II"),
        ("Pobór w strefie dziennej", "Pobór w strefie nocnej"),
        ("A+ T1", "A+ T2"),
        ("Pobór szczyt", "Pobór poza szczytem"),
        ("Szczyt przedpołudniowy", "Pozostałe godziny doby"),
        ("Import peak", "Import off-peak"),
        ("Energia czynna pobrana (1.8.1)", "Energia czynna pobrana (1.8.2)"),
    ],
)
@pytest.mark.parametrize("other", ["", 0])
def test_tariff_zones_in_columns_are_added(names, other):
    reading = read(
        rows("{} [MWh];{} [MWh]".format(*names), by_day(USE, other), by_night(USE, other))
    )
    assert (values(reading), reading.warnings) == (USE, [])


def test_a_total_is_not_added_to_its_zones():
    header = "Pobór (1.8.0) MWh;Pobór (1.8.1) MWh;Pobór (1.8.2) MWh"
    assert values(read(rows(header, USE, by_day(USE), by_night(USE)))) == USE
    before, after = USE[:24] + [""] * 48, [""] * 24 + USE[24:]
    assert values(read(rows(header, before, by_day(after), by_night(after)))) == USE


def test_zones_stacked_under_their_numbers():
    zones = enumerate((by_day(USE, 0), by_night(USE, 0)), 1)
    lines = [f"{t};{n};{v}" for n, use in zones for t, v in zip(HOURS, use, strict=False)]
    assert values(read(table("Czas;Strefa;Pobór [MWh]", lines))) == USE


def test_registers_of_zones():
    text = rows("Stan T1 [MWh];Stan T2 [MWh]", running(by_day(USE, 0)), running(by_night(USE, 0)))
    assert (values(read(text)), read(text).warnings) == (USE, [])


def test_one_zone_is_never_filled_up_to_the_whole_load():
    both = rows("Strefa 1 [kWh];Strefa 2 [kWh]", by_day(USE), by_night(USE))
    reading = read(both, column="strefa 1")
    assert (energy_kwh(reading), codes(reading)) == (sum(by_day(USE, 0)), ["one_zone"])
    assert describe(reading)["missing_steps"] == 0
    assert "one tariff zone" in refusal(rows("Strefa 1 [kWh]", by_day(USE)))
    assert codes(read(rows("Pobór [kWh]", by_day(USE)))) == ["daily_gaps"]
    assert read(rows("Strefa 1 [kWh]", USE)).warnings == []


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Numer licznika", "1111", "2222"),
        ("Rodzaj", "pobór", "Zużycie"),
        ("Rodzaj", "pobór", "pobrana po zbilansowaniu"),
    ],
)
def test_a_label_that_changes_part_way(header, first, second):
    reading = read(rows(f"{header};Wartość [MWh]", [first] * 30 + [second] * 42, USE))
    assert values(reading) == USE
    assert "parts_joined" in codes(reading)


def test_a_unit_that_changes_part_way():
    amounts = USE[:30] + [1000 * kwh for kwh in USE[30:]]
    assert values(read(rows("Pobór;Jednostka", amounts, ["MWh"] * 30 + ["kWh"] * 42))) == USE


def test_rows_under_a_label_that_cannot_be_joined_are_counted():
    reading = read(rows("Rodzaj;MWh", ["pobór"] * 30 + ["prognoza poboru"] * 42, USE))
    assert (values(reading), codes(reading)) == (USE[:30], ["other_label"])
    assert reading.warnings[0].values["rows"] == 42


def test_a_replaced_meter_with_both_readings_of_the_hour():
    old, new = running(USE[:30]), running(USE[30:], 17)
    lines = [f"{t};1111;{v}" for t, v in zip(HOURS, old, strict=False)]
    lines += [f"{t};2222;{v}" for t, v in zip(HOURS[30:], new, strict=True)]
    assert values(read(table("Czas;Nr licznika;Stan [MWh]", lines))) == USE


@pytest.mark.parametrize("first", [300, 90_000])
def test_a_replaced_meter_hides_one_step(first):
    reading = read(rows("Stan licznika [MWh]", running(USE[:30]) + running(USE[31:], first)))
    assert (values(reading), codes(reading)) == ([*USE[:30], NAN, *USE[31:]], ["meter_replaced"])


@pytest.mark.parametrize("header", ["Dzisiaj [MWh]", "MWh"])
def test_a_counter_that_restarts_each_day(header):
    counter = [0] + [kwh for day in (0, 24, 48) for kwh in running(USE[day : day + 24], 0)[1:]]
    reading = read(rows(header, counter))
    assert (values(reading), codes(reading)) == (USE, ["taken_as_daily_counter"])


def test_a_logger_that_writes_zero_for_a_moment():
    readings = running(USE)
    readings[20:22] = [0, 0]
    reading = read(rows("Stan licznika [kWh]", readings))
    assert (energy_kwh(reading), codes(reading)) == (sum(USE), ["readings_dip", "readings_spread"])


def test_readings_days_apart_are_counted():
    readings = running(USE)
    readings[10:40] = [""] * 30
    [warning] = read(rows("Stan licznika [kWh]", readings)).warnings
    assert (warning.code, warning.values["amount"]) == ("readings_far_apart", sum(USE[9:40]))


@pytest.mark.parametrize("unit", ["MWh", "MW"])
def test_a_register_beside_the_values_settles_the_stamps(unit):
    header = f"Stan licznika [MWh];Wartość [{unit}]"
    ends = read(rows(header, running(USE)[1:], USE))
    assert (values(ends), starts(ends)[0]) == (USE, "01-14 22:00")
    assert starts(read(rows(header, running(USE), USE)))[0] == "01-14 23:00"


@pytest.mark.parametrize(("count", "warned"), [(48, []), (36, ["may_be_start_stamps"])])
def test_a_blank_row_opens_a_file_of_end_stamps(count, warned):
    reading = read(rows("MWh", ["", *USE[:count]]))
    assert (values(reading), codes(reading)) == (USE[:count], warned)
    assert starts(reading) == from_utc("2024-01-14 23:00", count)
    assert starts(read(rows("MWh", ["", *USE[:23]])))[1] == "01-15 00:00"


def test_end_stamps_that_stop_at_midday():
    def first_start(count):
        stamps = pd.date_range("2024-01-15 00:15", periods=count, freq="15min")
        return starts(read(table("Czas;MW", (f"{t};1" for t in stamps))))[0]

    assert (first_start(50), first_start(95)) == ("01-14 23:00", "01-14 23:15")


def test_power_is_preferred_to_the_counters_of_it():
    today = [kwh for day in (0, 24, 48) for kwh in running(SUN[day : day + 24], 0)[1:]]
    header = "Total yield (MWh);Yield today (MWh);Active power (MW)"
    reading = read(rows(header, running(SUN)[1:], today, SUN), "generation", capacity_mw=10)
    assert values(reading) == [mw / 10 for mw in SUN]
    assert starts(reading)[0] == "01-14 23:00"
    counters = rows("Yield today (kWh);Total yield (kWh)", today, running(SUN)[1:])
    assert (energy_kwh(read(counters, "generation")), read(counters, "generation").warnings) == (
        sum(SUN),
        [],
    )


def test_a_counter_that_sleeps_at_night_generates_nothing_then():
    awake = [kwh if SUN[n] or n == 6 else "" for n, kwh in enumerate(running(SUN)[1:])]
    reading = read(rows("Stan licznika PV [MWh]", awake), "generation", capacity_mw=10)
    assert values(reading) == [mwh / 10 for mwh in SUN[7:67]]


def test_import_columns_that_take_turns_are_joined_whatever_their_names():
    reading = read(rows("Pobór drogi [MWh];Pobór tani [MWh]", by_day(USE), by_night(USE)))
    assert (values(reading), codes(reading)) == (USE, ["parts_joined"])


@pytest.mark.parametrize("absent", [False, True])
def test_pv_is_zero_at_night_but_an_outage_stays_a_gap(absent):
    cells = [kw or "" for kw in SUN]
    cells[36] = ""
    lines = rows("PV [kW]", cells).splitlines()
    text = "\n".join(line for line in lines if not (absent and line.endswith(";")))
    reading = read(text, "generation")
    assert (describe(reading)["missing_steps"], energy_kwh(reading)) == (1, sum(SUN) - SUN[36])
    assert describe(read(text, "generation", as_series="wiatr"))["missing_steps"] > 20


def test_a_day_without_pv_values_is_no_night():
    cells = [kw or "" for kw in SUN[:24]] + [""] * 24 + [kw or "" for kw in SUN[:24]]
    assert describe(read(rows("PV [kW]", cells), "generation"))["missing_steps"] == 36


@pytest.mark.parametrize("header", ["Zużycie [kWh]", "Stan licznika [kWh]"])
def test_daily_totals_between_blank_hours(header):
    assert "daily totals" in refusal(rows(header, ["" if n % 24 else 240 + n for n in range(72)]))


def test_daily_totals_between_zeros():
    assert codes(read(rows("kWh", [0 if n % 24 else 240 for n in range(72)]))) == [
        "may_be_daily_totals"
    ]


def test_hourly_totals_between_blank_quarters():
    stamps = pd.date_range("2024-01-15", periods=96, freq="15min")
    reading = read(table("Czas;MWh", (f"{t};{'' if t.minute else USE[t.hour]}" for t in stamps)))
    assert (values(reading), codes(reading)) == (USE[:24], ["hourly_totals"])


def test_netted_import_is_read_when_there_is_no_other():
    header = "Pobór po bilansowaniu [MWh];Oddanie po bilansowaniu [MWh]"
    reading = read(hourly(["2;0", "0;3"], f"Czas;{header}"))
    assert (values(reading), codes(reading)) == ([2, 0], ["netted_import", "load_is_import"])
    assert reading.export.rows["value"].tolist() == [0, 3]


def test_consumption_beside_import_is_the_whole_load():
    reading = read(hourly(["5;1;3", "4;2;1"], "Time;Consumed MWh;Exported MWh;Imported MWh"))
    assert (values(reading), reading.warnings, reading.export) == ([5, 4], [], None)


def test_what_is_no_energy_is_never_offered():
    header = "Time;Hala A;Hala B;Wind speed (m/s);Temperatura;Meter ID;Load (kW);Returned energy"
    text = hourly(["1;2;3;4;777;;6", "2;1;4;5;777;;7"], header)
    assert doubt(text).candidates == ["Hala A", "Hala B"]
    assert doubt(text, "generation").candidates == ["Hala A", "Hala B"]
