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


@pytest.mark.parametrize("number", range(7))
def test_damaged_files_are_read_or_refused_cleanly(number):
    kind, content = samples()[number]
    data = content.encode() if isinstance(content, str) else content
    assert read(data, kind).series
    rng = random.Random(number)
    for _ in range(40):
        check_read_or_refused(kind, damaged(data, rng))
