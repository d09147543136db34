"""The forms in which markets, home automation and PV tools export. All values are made up."""

import json

import numpy as np
import pandas as pd
import pytest

from app.model import runs
from app.model.intake.imports import import_readings
from app.model.scenarios import Scenario
from app.report.page import render_html
from etl.describe import describe
from tests.reader.helpers import (
    codes,
    counted,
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

DAYS = ["2025-03-30", "2025-10-26", "2025-07-01"]
HOUR = pd.Timedelta(hours=1)


def steps_of(day, minutes=60):
    last = pd.Timestamp(day) + pd.Timedelta(days=1)
    return pd.date_range(day, last, freq=f"{minutes}min", tz="Europe/Warsaw")


def quoted(*cells):
    return ",".join(f'"{cell}"' for cell in cells)


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("saved", ["as sent", "without quotes", "in one column"])
def test_the_new_export_of_entsoe(day, minutes, saved):
    def stamp(t):
        near = (t - 1.1 * HOUR).utcoffset() != (t + HOUR).utcoffset()
        return f"{t:%d/%m/%Y %H:%M:%S}" + f" ({t:%Z})" * near

    at = steps_of(day, minutes)
    names = ["Day-ahead Price (EUR/MWh)", "Intraday Period (CET/CEST)", "Intraday Price (EUR/MWh)"]
    lines = [quoted("MTU (CET/CEST)", "Area", "Sequence", *names)] + [
        quoted(f"{stamp(at[n])} - {stamp(at[n + 1])}", "BZN|PL", "Without Sequence", n + 9, "", "")
        for n in range(len(at) - 1)
    ]
    save = {
        "as sent": str,
        "without quotes": lambda line: line.replace('"', ""),
        "in one column": lambda line: quoted(line[1:].replace('"', "", 1).replace('"', '""')),
    }[saved]
    reading = read("\n".join(map(save, lines)), "prices", eur_pln=4, date_order="dmy")
    assert list(reading.series[0].rows.index) == list(at[:-1])
    assert values(reading) == [4 * (n + 9) for n in range(len(at) - 1)]
    assert codes(reading) == ["eur_converted"]


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("unit", ["EUR/MWh", "Currency/MWh"])
def test_the_old_export_of_entsoe_goes_from_pln_to_euro(day, unit):
    at = steps_of(day)[:-1]
    lines = [
        quoted(
            f"{t:%d.%m.%Y %R} - {t + HOUR:%d.%m.%Y %R}", *((200, "PLN") if n < 10 else (60, "EUR"))
        )
        for n, t in enumerate(at.tz_localize(None))
    ]
    if len(at) == 23:
        lines.insert(2, quoted("30.03.2025 02:00 - 30.03.2025 03:00", "", ""))
    text = table(quoted("MTU (CET/CEST)", f"Day-ahead Price [{unit}]", "Currency", "BZN|PL"), lines)
    for options in ({}, {"unit": "PLN/MWh"}):
        asked = doubt(text, "prices", **options)
        assert (asked.option, asked.reason.values["rows"]) == ("eur_pln", len(at) - 10)
    reading = read(text, "prices", eur_pln=4.5)
    assert list(reading.series[0].rows.index) == list(at)
    assert values(reading) == [200] * 10 + [270] * (len(at) - 10)


@pytest.mark.parametrize(
    ("header", "label", "first"),
    [
        ("MTU", "01.07.2024 0{}:00 - 01.07.2024 0{}:00 (CET)", "06-30 22:00"),
        ("MTU", "01.07.2024 0{}:00 - 01.07.2024 0{}:00 (CET/CEST)", "06-30 22:00"),
        ("MTU", "01.07.2024 0{}:00 - 01.07.2024 0{}:00 (UTC)", "07-01 00:00"),
        ("MTU (EET/EEST)", "01.07.2024 0{}:00 - 01.07.2024 0{}:00", "06-30 21:00"),
        ("Time", "2024-07-01T0{}:00Z/2024-07-01T0{}:00Z", "07-01 00:00"),
        ("Time", "2024-07-01 0{}:00:00 CEST+0200", "06-30 22:00"),
        ("Time", "2024-07-01 0{}:00:00 +0200 CEST", "06-30 22:00"),
        ("Time", "2024-07-01T0{}:00+01:00[Europe/London]", "06-30 23:00"),
        (
            "Time",
            "Mon Jul 01 2024 0{}:00:00 GMT+0200 (Central European Summer Time)",
            "06-30 22:00",
        ),
    ],
)
def test_zone_names(header, label, first):
    assert (
        starts(read(counted(f"{header};MW", [label.format(h, h + 1) for h in range(3)])))[0]
        == first
    )


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("between", [" - ", ";"])
def test_a_range_from_the_skipped_hour_leaves_the_file_on_the_wall_clock(minutes, between):
    at = [*steps_of(DAYS[0], minutes)[:-1], *steps_of("2025-03-31", minutes)]
    opens = [f"{t:%F};{t:%R}".replace("30;03:00", "30;02:00") for t in at]
    labels = [f"{opens[n]}{between}{opens[n + 1][-5:]}" for n in range(len(at) - 1)]
    header = "Doba;Okres;RCE" if between == " - " else "Doba;Od;Do;RCE"
    reading = read(counted(header, labels), "prices")
    assert (list(reading.series[0].rows.index), reading.warnings) == (at[:-1], [])


def test_enea_names_the_second_autumn_hour():
    hours = ["01:00:00", "02:00:00", "03:00:00", "03:00:00 czasu zimowego", "04:00:00"]
    reading = read(counted("Dzień;Pobór [MWh]", [f"2025-10-26 {h}" for h in hours]), stamp="end")
    assert (starts(reading), values(reading)) == (from_utc("2025-10-25 22:00", 5), [1, 2, 3, 4, 5])


def test_prices_in_euro():
    cents = hourly([7.5, 8], "Czas;price (ct/kWh)")
    assert "euro" in refusal(cents, "prices")
    assert values(read(cents, "prices", eur_pln=4)) == [300, 320]
    bare = hourly([75, 80], "Czas;Fixing I")
    converted = read(bare, "prices", unit="EUR/MWh", eur_pln=4)
    assert (values(converted), converted.series[0].name[:7]) == ([300, 320], "sample-")
    unconverted = read(bare, "prices", eur_pln=4)
    assert (values(unconverted), codes(unconverted)) == ([75, 80], ["rate_unused"])
    assert "PLN for one euro" in refusal(cents, "prices", eur_pln=0.23)
    assert "in USD" in refusal(hourly([75, 80], "Czas;USD/MWh"), "prices", eur_pln=4)


@pytest.mark.parametrize("unit", ["c/kWh", "eurocent/kWh", "EUR ct/kWh", "c€/kWh", "Cent/kWh"])
def test_spellings_of_cents(unit):
    assert values(read(hourly([7.5, 8], f"Czas;price ({unit})"), "prices", eur_pln=4)) == [300, 320]


def test_currencies_are_found_under_any_header():
    text = hourly(["300;PLN", "75;EUR"], "Czas;Cena [PLN/MWh];Kod")
    assert values(read(text, "prices", eur_pln=4)) == [300, 300]


def test_the_rate_is_kept_with_the_import_and_named_in_the_report(db):
    prices = read(hourly([75, 80], "Czas;EUR/MWh"), "prices", eur_pln=4.31, as_series="fixing_i")
    for reading in (read(hourly([2, 1])), prices):
        import_readings(db, Scenario(), [reading])
    [stored] = db.execute("select details from input.import where kind = 'prices'")
    assert stored["details"]["eur_pln"] == 4.31
    runs.run_scenario(db, Scenario())
    assert "4.31 PLN for a euro" in render_html(db, Scenario()).decode()


def test_the_energy_dashboard_of_home_assistant():
    header = "entity_id,type,unit," + ",".join(f"2025-07-01T0{h}:00:00.000Z" for h in range(3))
    lines = [
        "sensor.meter_a,grid_consumption,kWh,1,0,",
        "sensor.meter_b,grid_consumption,kWh,,2,3",
        "sensor.meter_a_cost,grid_consumption_cost,PLN,9,9,9",
        "sensor.meter_out,grid_return,kWh,0,1,0",
        "sensor.roof,solar_production,kWh,0,4,1",
        "sensor.gas,gas_consumption,m3,7,7,7",
        "sensor.fridge,device_consumption,kWh,0.1,0.1,0.1",
    ]
    drawn = read(table(header, lines))
    assert (energy_kwh(drawn), starts(drawn)) == (6, from_utc("2025-07-01", 3))
    assert drawn.export.rows["value"].tolist() == [0, 0.001, 0]
    assert energy_kwh(read(table(header, lines), "generation")) == 5
    whole = read(table(header, [*lines, ",calculated_total_consumption,kWh,1,5,4"]))
    assert (energy_kwh(whole), whole.warnings) == (10, [])


def test_the_history_of_home_assistant():
    states = {
        "house_power": {"00:00:00.000": 1000, "00:07:30.250": 3000, "00:30:00": "unavailable"}
        | {"00:45:00": 500, "01:00:00": 0},
        "grid_import_energy": {"00:00:00": 70, "00:07:30.4": 71, "00:22:30": 73, "00:30:00": 74},
    }
    lines = [f"sensor.{e},{v},2025-07-01T{t}Z" for e in states for t, v in states[e].items()]
    text = table("entity_id,state,last_changed", lines)
    assert doubt(text, column="house_power").option == "unit"
    power = read(text, column="house_power", unit="W")
    assert (starts(power), power.warnings) == (from_utc("2025-07-01", 4, 15), [])
    assert values(power) == [0.002, 0.003, float("nan"), 0.0005]
    assert values(read(text, column="energy", unit="kWh")) == [0.008, 0.008]


def test_an_inverter_that_logs_about_every_five_minutes_by_day():
    at = [
        t
        for day in (1, 2)
        for t in pd.date_range(f"2025-07-0{day} 06:00", periods=140, freq="309s")
    ]
    kw = 5 * np.sin(np.linspace(0, np.pi, 140))
    lines = [
        f"{t};{p / 2:.3f};{p / 2:.3f};400;{p:.3f}" for t, p in zip(at, [*kw, *kw], strict=True)
    ]
    header = "Time;PV1 power (kW);PV2 power (kW);PV1 voltage (V);AC power (kW)"
    facts = describe(read(table(header, lines), "generation"))
    assert (facts["first_start_utc"], facts["missing_steps"]) == ("2025-07-01T04:00:00Z", 0)
    assert facts["series"][0]["energy_mwh"] == pytest.approx(2 * kw.sum() * 309 / 3.6e6, rel=0.002)


STAMPS = [f"2025-07-01 0{h}:00:00" for h in range(3)]
RECORDS = [{"date": t, "value": v} for t, v in zip(STAMPS, (3, 1, 2), strict=True)]
ZEROS = [record | {"value": 0} for record in RECORDS]


@pytest.mark.parametrize(
    "document",
    [
        {"energy": {"timeUnit": "HOUR", "unit": "MWh", "tags": [{"a": 1}], "values": RECORDS}},
        {
            "unit": "MWh",
            "meters": [
                {"type": "FeedIn", "values": ZEROS},
                {"type": "Purchased", "values": RECORDS},
            ],
        },
        {"unit": "MWh", "export": ZEROS, "import": RECORDS},
        {"hourly": {"time": STAMPS, "load_mw": [3, 1, 2]}},
        {
            "unix_seconds": [1751320800 + 3600 * h for h in range(3)],
            "load": [3, 1, 2],
            "unit": "MW",
        },
        {"result": {"load_mw": dict(zip(STAMPS, (3, 1, 2), strict=True))}},
        {"load_mw": [[1751320800000 + 3600_000 * h, v] for h, v in enumerate((3, 1, 2))]},
        {
            "unit": "MWh",
            "days": [
                {
                    "day": "2025-07-01",
                    "hours": [{"hour": h, "use": v} for h, v in enumerate((3, 1, 2))],
                }
            ],
        },
        {
            "unit": "MWh",
            "chart": [
                {"tm": t, "zones": z}
                for t, z in zip(STAMPS, ([3, None], [None, 1], [2, None]), strict=True)
            ],
        },
    ],
    ids=[
        "nested",
        "meters",
        "two lists",
        "columns",
        "unix",
        "stamps as keys",
        "pairs",
        "days",
        "zones",
    ],
)
def test_shapes_of_json(document):
    reading = read(json.dumps(document))
    assert (values(reading), starts(reading)) == ([3, 1, 2], from_utc("2025-06-30 22:00", 3))


def test_pvsyst():
    text = table(
        "PVSYST 8.0.2\n;File;File date;Description\nProject;a.PRJ;30/03/25 17h53;Roof\n"
        "Simulation date;;05/04/25 19h38\n\nSimulation:;Hourly values; from 01/01/90; to 31/12/90\n"
        "\ndate;GlobInc;WindVel;EArray;EOutInv;E_Grid\n    ;W/m²;m/s;kW;kW;kW\n",
        [f"13/07/90 1{h}:00;800;3;52;51;50" for h in range(2)],
    )
    reading = read(text, "generation", capacity_mw=0.1)
    assert (values(reading), starts(reading)) == ([0.5, 0.5], ["07-13 09:00", "07-13 10:00"])
    assert (reading.series[0].name, reading.warnings) == ("pv_pp", [])
    assert values(read(text.replace("EArray", "E_Solar"), "generation")) == [0.051, 0.051]


def test_pvwatts():
    above = [quoted("PVWatts Hourly PV Performance Data"), quoted("DC System Size (kW)", 4)]
    names = quoted(
        "Month", "Day", "Hour", "Wind Speed (m/s)", "DC Array Output (W)", "AC System Output (W)"
    )
    lines = [quoted(7, 1, h, 3, 2100, 2000) for h in (10, 11)] + [
        quoted("Totals", "", "", 6, 4200, 4000)
    ]
    reading = read("\n".join([*above, quoted("", "Jan", 0), "", names, *lines]), "generation")
    assert (values(reading), starts(reading)) == ([0.5, 0.5], ["07-01 09:00", "07-01 10:00"])
    assert (reading.series[0].capacity_mw, reading.warnings) == (0.004, [])


def test_names_above_rows_of_types_and_units():
    header = ";SN: 21;SN: 21\n;Total yield;Power\n;Counter;Analog\ndd.MM.yyyy HH:mm;MWh;MW"
    text = hourly([f"{900 + sum(range(h + 1)) / 10};{h / 10}" for h in range(9)], header)
    for column in (None, "power"):
        assert values(read(text, "generation", column=column)) == [h / 10 for h in range(9)]


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("Year;Month;Day;Hour;Minute", "2024;1;15;{hour};{minute}"),
        ("Year;Month;Day;Hour;Minute", "2024.0;1.0;15.0;{hour}.0;{minute}.0"),
        ("Data;Godzina;Minuta", "15.01.2024;{hour};{minute}"),
        ("YEAR;MO;DY;HR;MN", "2024;1;15;{ordinal};{closing}"),
        ("Data;Godzina;Kwadrans", "15.01.2024;{ordinal};{quarter}"),
    ],
)
def test_minutes_in_a_column_of_their_own(header, label):
    labels = [
        label.format(hour=h, ordinal=h + 1, minute=15 * q, closing=15 * q + 15, quarter=q + 1)
        for h in range(24)
        for q in range(4)
    ]
    reading = read(counted(f"{header};MW", labels))
    assert (starts(reading), values(reading)) == (
        from_utc("2024-01-14 23:00", 96, 15),
        [*range(1, 97)],
    )


def test_a_column_for_each_day():
    lines = [f"{h};{h};{h + 24};{h + 48}" for h in range(1, 25)]
    reading = read(table("Moc [MW]\nGodzina;15.01.2024;16.01.2024;17.01.2024", lines))
    assert (starts(reading), values(reading)) == (from_utc("2024-01-14 23:00", 72), [*range(1, 73)])
