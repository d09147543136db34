import json
import random

import numpy as np
import pandas as pd
import pytest

from etl.describe import describe
from etl.errors import InputError
from tests.reader.helpers import counted, read, table, workbook

UNITS = {"W": 1e6, "kW": 1e3, "MW": 1, "kWh": 1e3, "MWh": 1}
DATES = ["%d.%m.%Y", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d-%m-%y", "%d %b %Y"]
FIRST_DAYS = ["2024-03-29", "2024-10-25", "2024-02-27", "2023-12-30", "2025-07-04", "2024-03-08"]


def label(start, step, convention, date, between):
    wall = start.tz_localize(None)
    end = wall + step
    if convention == "offset":
        return start.isoformat()
    if convention == "range":
        return f"{wall:{date}}{between}{wall:%H:%M} - {end:%H:%M}"
    if convention == "range with zones":
        ends = (f"{t:{date} %T}" + f" ({t:%Z})" * (t.hour < 4) for t in (start, start + step))
        return " - ".join(ends)
    if convention == "name and offset":
        return f"{start:{date} %T %Z%z}"
    if convention == "parts":
        return between.join(map(str, wall.timetuple()[:5]))
    if convention == "end, winter time named":
        return f"{end:{date} %T}" + " czasu zimowego" * start.to_pydatetime().fold
    day, time = {
        "start": (wall, f"{wall:%H:%M}"),
        "end": (end, f"{end:%H:%M}"),
        "end by the clock": (start + step, f"{start + step:%H:%M}"),
        "end, same date": (wall, f"{end:%H:%M}"),
        "end, 24:00": (wall, f"{end:%H:%M}".replace("00:00", "24:00")),
        "last minute": (wall, f"{end - pd.Timedelta(minutes=1):%H:%M}"),
    }[convention]
    return f"{day:{date}}{between}{time}"


@pytest.mark.parametrize("seed", range(100))
def test_a_series_written_in_any_dialect_reads_back_equal(seed):
    pick = random.Random(seed).choice
    zone = pick(["Europe/Warsaw"] * 3 + ["UTC", "Europe/London", "America/New_York"])
    minutes, unit, date = pick([15, 30, 60]), pick(list(UNITS)), pick(DATES)
    convention = pick(
        [
            "start",
            "end",
            "end by the clock",
            "end, same date",
            "end, 24:00",
            "last minute",
            "offset",
            "range",
        ]
    )
    separator, mark = pick([(";", ","), (";", "."), (",", "."), ("\t", ","), ("|", ".")])
    thousands = pick(["", " ", "\xa0"])
    between = " " if convention == "offset" else pick([" ", separator])
    step, first = pd.Timedelta(minutes=minutes), pd.Timestamp(pick(FIRST_DAYS))
    index = pd.date_range(first, first + pd.Timedelta(days=4), freq=step, tz=zone, inclusive="left")
    mw = np.random.default_rng(seed).uniform(0.1, 5, len(index))
    amounts = mw * UNITS[unit] * (minutes / 60 if unit.endswith("h") else 1)

    rows = [
        label(start, step, convention, date, between)
        + separator
        + f"{amount:_.8f}".replace(".", mark).replace("_", thousands)
        for start, amount in zip(index, amounts, strict=True)
    ]
    header = f"Data{between}Godzina{separator}Zużycie [{unit}]"
    text = pick(["", "Raport zużycia\n\n", "# eksport 2024-05-01\n"])
    text += table(header, rows[:: pick([1, 1, -1])]) + pick(["", f"\nSuma{separator}1\n"])
    data = text.replace("\n", pick(["\n", "\r\n", "\r"]))
    data = data.encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1250"]))

    found = read(data, tz=None if zone == "Europe/Warsaw" else zone).series[0].rows
    assert list(found.index) == list(index)
    assert set(found["step_minutes"]) == {minutes}
    assert found["value"].to_numpy() == pytest.approx(mw, rel=1e-6)


STAMPS = ["start", "end", "range", "offset"]
STAMPS += ["range with zones", "name and offset", "parts", "end, winter time named"]


def zone_columns(kwh, index):
    night = (index.hour < 6) | (index.hour > 21)
    cells = [("", v) if dark else (v, "") for v, dark in zip(kwh, night, strict=True)]
    return ["Pobór strefa 1 [kWh]", "Pobór strefa 2 [kWh]"], cells


def zone_labels(kwh, index):
    zones = np.where(index.hour.isin([13, 14]) | (index.hour < 6), "nocna", "dzienna")
    return ["Rejestr", "kWh"], [(f"Pobór strefa {z}", v) for z, v in zip(zones, kwh, strict=True)]


def replaced_meter(kwh, index):
    return ["Nr licznika", "Pobór kWh"], [(7001 + (n > 50), v) for n, v in enumerate(kwh)]


def changing_unit(kwh, index):
    cells = [(v, "kWh") if n < 40 else (round(v * 1000), "Wh") for n, v in enumerate(kwh)]
    return ["Pobór", "Jednostka"], cells


def beside_other_columns(kwh, index):
    names = ["Temperatura [°C]", "Zużycie kWh", "Load forecast kWh", "Usage kWh", "Returned kWh"]
    return names, [(5, v, 3, "", 0) for v in kwh]


FORMS = [zone_columns, zone_labels, replaced_meter, changing_unit, beside_other_columns]


def four_days(seed, pick):
    step, first = (
        pd.Timedelta(minutes=pick([15, 60])),
        pd.Timestamp(pick(FIRST_DAYS[:2] * 2 + FIRST_DAYS)),
    )
    last = first + pd.Timedelta(days=4)
    index = pd.date_range(first, last, freq=step, tz="Europe/Warsaw", inclusive="left")
    return index, step, np.random.default_rng(seed).uniform(1, 90, len(index)).round(2)


def assert_reads_back(content, index, step, kwh):
    found = read(content).series[0].rows
    assert list(found.index) == list(index)
    assert found["value"].to_numpy() * 1000 * (step / pd.Timedelta(hours=1)) == pytest.approx(kwh)


@pytest.mark.parametrize("seed", range(len(STAMPS) * len(FORMS)))
def test_a_series_in_parts_reads_back_equal_with_any_stamps(seed):
    pick = random.Random(seed).choice
    (index, step, kwh), convention = four_days(seed, pick), STAMPS[seed % len(STAMPS)]
    names, cells = FORMS[seed // len(STAMPS)](kwh, index)
    between, date = ";" if convention == "parts" else " ", pick(DATES[:3])
    stamp = "Year;Month;Day;Hour;Minute" if convention == "parts" else "Czas"
    rows = [
        ";".join([label(start, step, convention, date, between), *map(str, row)])
        for start, row in zip(index, cells, strict=True)
    ]
    assert_reads_back(table(";".join([stamp, *names]), rows), index, step, kwh)


@pytest.mark.parametrize("seed", range(20))
def test_a_series_as_a_counter_or_in_another_shape_reads_back_equal(seed):
    index, step, kwh = four_days(seed, random.Random(seed).choice)
    starts, ends = ([t.isoformat() for t in at] for at in (index, index + step))
    total, today = 900 + kwh.cumsum(), pd.Series(kwh).groupby(index.date).cumsum()

    def rows(*columns):
        return (";".join(map(str, row)) for row in zip(*columns, strict=True))

    content = [
        table(f"Czas;Stan [kWh];Zużycie [kWh]\n{starts[0]};900;", rows(ends, total, kwh)),
        table(f"time;Energy today (kWh)\n{starts[0]};0", rows(ends, today)),
        table(",".join(["name,unit", *starts]), [",".join(["load,kWh", *map(str, kwh)])]),
        json.dumps({"site": {"unit": "kWh", "data": {"time": starts, "load": list(kwh)}}}),
        table(";Load;Voltage\n;number;number\nTime;kWh;V", rows(starts, kwh, [230] * len(kwh))),
    ][seed % 5]
    assert_reads_back(content, index, step, kwh)


@pytest.mark.parametrize("seed", range(30))
def test_every_row_is_used_or_counted(seed):
    rng = random.Random(seed)
    labels = ["pobór", "Pobór T2", "oddanie", "bierna", "produkcja", "prognoza poboru", "inne"]
    stamps = pd.date_range(rng.choice(FIRST_DAYS), periods=96, freq="h", tz="UTC")
    cuts = [0, *sorted(rng.sample(range(10, 90), 2)), 96]
    stretches = zip(["pobór", *rng.sample(labels, 2)], cuts, cuts[1:], strict=False)
    rows = [f"{t};{name};{rng.randint(1, 99)}" for name, a, b in stretches for t in stamps[a:b]]
    rows += rng.sample(rows[:10], rng.choice([0, 2]))
    try:
        reading = read(table("Czas;Rodzaj;kW", rows))
    except InputError as error:
        assert "row " in str(error) or "--column" in str(error)
        return
    counted_rows = sum(said.values.get("rows", 0) for said in reading.notes + reading.warnings)
    assert reading.series[0].rows["value"].count() + counted_rows == len(rows)


def samples():
    hours = [1, 2, "2A", *range(3, 25)]
    quarters = pd.date_range("2024-03-31", periods=20, freq="15min", tz="Europe/Warsaw")
    stacked = [f"2024-10-27 {h}:00;0,2{h};{k}" for k in ("pobór", "oddanie") for h in range(1, 25)]
    days = [f"2024033{d};En.Czynna Pobrana" + ";1,5" * 24 for d in (0, 1)]
    records = [{"dtime_utc": f"2025-01-01 0{h}:00", "rce_pln": h * 9.5} for h in range(9)]
    sheet = [["Czas", "kW"], *([t.tz_localize(None), 1.5] for t in quarters)]
    return [
        ("prices", counted("Data;Godzina;RCE", [f"20241027;{h}" for h in hours])),
        ("generation", counted("Timestamp;PV [kW]", [f"{t:%d.%m.%Y %H:%M}" for t in quarters])),
        ("load", counted("time;Stan licznika kWh", quarters)),
        ("load", table("Data;Wartość kWh;Rodzaj", stacked)),
        ("load", table("Data;Kierunek;" + ";".join(f"H{h:02}" for h in range(1, 25)), days)),
        ("prices", json.dumps({"value": records})),
        ("load", workbook(A=sheet)),
        (
            "load",
            table(
                "Czas;Strefa 1 kWh;Strefa 2 kWh",
                [f"{t};{t.hour};" if t.minute else f"{t};;2" for t in quarters],
            ),
        ),
        (
            "generation",
            counted(
                "Month;Day;Hour;Minute;AC output (W)",
                [f"3;1;{t.hour};{t.minute}" for t in quarters[:8]],
            ),
        ),
        (
            "generation",
            counted(
                "entity_id;last_changed;state",
                [f"pv_kwh;{t + pd.Timedelta(seconds=t.minute)}" for t in quarters],
            ),
        ),
        ("load", table("name;" + ";".join(map(str, quarters[:6])), ["kW;1;2;3;;5;6"])),
        ("load", json.dumps({"a": [{"unit": "kW", "b": [[str(t), 2] for t in quarters[:4]]}]})),
    ]


PIECES = [b";", b",", b'"', b"\n", b"\x00", b"\xff", b"-", b":", b"9", b"0", b"a", b"Z", b"1e400"]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, length = rng.randrange(len(data) + 1), rng.choice([0, 1, 1, 3, 40, 10**6])
        source = rng.randrange(len(data) + 1)
        data[at : at + length] = rng.choice([b"", rng.choice(PIECES), data[source : source + 30]])
    return bytes(data)


def check_read_or_refused(kind, data):
    try:
        reading = read(data, kind)
    except InputError:
        return
    json.dumps(describe(reading), allow_nan=False)
    for series in reading.series:
        step = pd.to_timedelta(series.rows["step_minutes"], unit="min")
        assert (series.rows.index[1:] >= (series.rows.index + step)[:-1]).all()
        assert not (series.rows.index.minute % series.rows["step_minutes"]).any()


@pytest.mark.parametrize("number", range(12))
def test_damaged_files_are_read_or_refused_cleanly(number):
    kind, content = samples()[number]
    data = content.encode() if isinstance(content, str) else content
    assert read(data, kind).series
    rng = random.Random(number)
    for _ in range(40):
        check_read_or_refused(kind, damaged(data, rng))
