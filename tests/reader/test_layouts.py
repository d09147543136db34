import json

import pandas as pd
import pytest

from etl.describe import describe
from etl.options import Kind
from etl.reader import read_columns, read_uploads
from tests.reader.helpers import counted, from_utc, hourly, read, refusal, starts, table, values

PVGIS = """Latitude (decimal degrees):\t52.0
Nominal power of the PV system (c-Si) (kWp):\t20.0
time,P,G(i),H_sun,T2m
20200601:1010,10000.0,600.0,50.0,20.0
20200601:1110,15000.0,800.0,55.0,21.0

P: PV system power (W)
"""


@pytest.mark.parametrize(
    ("header", "mw"),
    [
        ("Moc [W]", 4e-6),
        ("Moc w kW", 4e-3),
        ("MW", 4),
        ("Energy (Wh)", 16e-6),
        ("zuzycie_w_kwh", 16e-3),
        ("Usage K Wh", 16e-3),
        ("energyKWh", 16e-3),
        ("Hala 500 kW [MWh]", 16),
    ],
)
def test_units(header, mw):
    text = table(f"Czas;{header}", ["2024-01-15 00:00;4", "2024-01-15 00:15;4"])
    assert values(read(text)) == [mw, mw]


def test_a_unit_is_never_guessed():
    text = hourly([1, 2], "Data;Zużycie w hali")
    assert "--unit" in refusal(text)
    assert "--unit" in refusal(f"Moc umowna: 500 kW\n{text}")
    assert "--unit" in refusal(hourly([1, 2], "Data;kW/h"))
    assert values(read(text, unit="kw")) == [0.001, 0.002]
    assert values(read(f"Jednostka: kWh\n{text}")) == [0.001, 0.002]


def test_the_base_layout_is_mw_up_to_a_plausible_peak():
    text = hourly([150, 250], "Timestamp;Zużycie")
    assert "row 3" in refusal(text) and "--unit" in refusal(text)
    assert values(read(text, unit="MW")) == [150, 250]


def test_negative_load_is_refused():
    assert "row 3: -2 is negative" in refusal(hourly([1, -2]))


def test_several_plausible_columns():
    text = hourly(["1;2", "3;4"], "Czas;Hala A [MW];Hala B [MW]")
    assert "--column" in refusal(text)
    assert values(read(text, column="hala b")) == [2, 4]
    assert values(read(text, column="2")) == [1, 3]
    assert "'Hala A [MW]'" in refusal(text, column="C")


def test_a_damaged_column_is_not_passed_over():
    text = hourly(["$1,5", "$2,5"], "date,fixing_i_price,fixing_ii_price", ",")
    assert "row 2: '$1'" in refusal(text, "prices")


def test_a_file_of_another_kind():
    assert "no column looks like load" in refusal(hourly([1, 2], "Czas;Cena [PLN/MWh]"))
    assert "no column looks like prices" in refusal(hourly([1, 2]), "prices")


def test_stacked_directions():
    kinds = {"pobór przed zbilansowaniem": 2, "oddanie": 1, "pobrana po zbilansowaniu": 1}
    rows = [f"2024-01-15 {h}:00;{v};{k} [kWh];T1" for k, v in kinds.items() for h in range(1, 25)]
    text = table("Data;Wartość;Rodzaj;Strefa", rows)
    assert values(read(text)) == [0.002] * 24
    assert "already generates" in read(text).warnings[0]
    assert values(read(text, "generation", column="oddanie")) == [0.001] * 24
    assert "row 2" in refusal(text.replace("pobór przed zbilansowaniem [kWh]", "?", 1))


def test_two_meters_are_never_mixed():
    rows = [f"{ppe};2024-01-15 0{h}:00;{ppe % 10}" for ppe in (5901, 5902) for h in range(3)]
    text = table("Numer PPE;Czas;Pobór [MW]", rows)
    assert "--column" in refusal(text)
    assert values(read(text, column="5902")) == [2, 2, 2]


def test_tauron_business_with_two_hours_in_a_row():
    header = (
        "Nr platnika;Nr punktu poboru energii;Rodzaj energii;Data i godzina;Strefa;"
        "Wartosc[kWh/kvar];Kompletnosc[%]"
    )
    rows = [
        f"77;5903;energia {kind};2024-10-27 {h:02}:00;1;{value * hours};{100 * hours}"
        for h, hours in enumerate([1, 1, 2] + [1] * 21, 1)
        for kind, value in (("czynna pobrana", 10), ("bierna pobrana", 7), ("czynna oddana", 0))
    ]
    reading = read(table(header, rows).encode("cp1250"))
    assert values(reading) == [0.01] * 25
    assert starts(reading) == from_utc("2024-10-26 22:00", 25)
    assert reading.warnings == []


def test_pge_with_a_row_a_day():
    header = "Kod PP;DataOdczytu;Kierunek;" + ";".join(f"H{h:02}" for h in range(1, 26))
    rows = [
        f"PL01;{day};{kind};" + ";".join(str(h * factor) for h in range(1, hours + 1))
        for day, hours in ((20241026, 24), (20241027, 25))
        for kind, factor in (
            ("En.Czynna Pobrana", 1000),
            ("En.Czynna Oddana", 0),
            ("En. Czynna zbilansowana", 9),
        )
    ]
    reading = read(table(header, rows))
    assert values(reading) == [*range(1, 25), *range(1, 26)]
    assert starts(reading) == from_utc("2024-10-25 22:00", 49)


def test_enea_takes_import_before_netting():
    volumes = [
        f"Wolumen energii elektrycznej {way} {when}"
        for when in ("po bilansowaniu", "przed bilansowaniem")
        for way in ("oddanej do sieci", "pobranej z sieci")
    ]
    rows = [f'"=""2024-05-01 {h}:59""";"1";"2";"---";"4,0"' for h in ("04", "10")]
    reading = read(table(";".join(["Data", *volumes]), rows))
    assert values(reading) == [0.004, 0.004]
    assert starts(reading) == ["05-01 02:00", "05-01 08:00"]


@pytest.mark.parametrize(
    "text",
    [
        counted("Rok;Miesiąc;Dzień;Godzina;MW", [f"2024;1;15;{h}" for h in range(24)]),
        counted("Data;Godzina;MW", [f"{'' if h > 1 else '15.01.2024'};{h}" for h in range(1, 25)]),
        counted("Od;Do;MW", [f"2024-01-15 {h}:00;2024-01-15 {h + 1}:00" for h in range(24)]),
        table("Czas;MW", [f"2024-01-15 {h}:00;{h + 1}" for h in reversed(range(24))]),
        counted("Data;Godzina;MW", [f"2024-01-15;{h}" for h in [*range(1, 25), "Suma"]]),
        counted("Czas;R+ [kvar];A- [MW];A+ [MW]", [f"2024-01-15 {h}:00;7;0" for h in range(24)]),
    ],
    ids=["parts of a date", "merged dates", "from and to", "newest first", "day's total", "codes"],
)
def test_other_layouts(text):
    assert values(read(text)) == list(range(1, 25))
    assert starts(read(text)) == from_utc("2024-01-14 23:00", 24)


def test_cumulative_readings():
    reading = read(hourly([100, 101, 103, "", 109], "Czas;Stan licznika [MWh]"))
    assert values(reading) == [1, 2, 3, 3]
    assert starts(reading) == from_utc("2024-01-14 23:00", 4)
    assert "row 4" in refusal(hourly([100, 101, 3, 50, 7], "Czas;MWh"), cumulative=True)


def test_readings_without_a_telling_header():
    stamps = pd.date_range("2024-01-15", periods=49, freq="h")
    text = table("Czas;MWh", (f"{t};{n * 3 // 2}" for n, t in enumerate(stamps)))
    assert values(read(text)) == [1, 2] * 24
    assert "--no-cumulative" in read(text).warnings[0]
    ramp = counted("Czas;MWh", stamps)
    assert "--cumulative" in refusal(ramp)
    assert values(read(ramp, cumulative=False)) == list(range(1, 50))


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_readings_across_a_change_of_clocks(day):
    stamps = pd.date_range(day, periods=30, freq="15min", tz="Europe/Warsaw")
    rows = (f"{t:%d.%m.%Y %H:%M};{n * n}" for n, t in enumerate(stamps))
    reading = read(table("Czas;Stan licznika [MWh]", rows))
    assert values(reading) == [4 * (2 * n + 1) for n in range(29)]
    assert list(reading.series[0].rows.index) == list(stamps[:-1])


def test_base_generation_is_for_each_mw():
    text = hourly(["0,3;0,1;0,2"] * 2, "Timestamp;Wind 1MWp;PV 1MW PP;PV 1MW WZ")
    found = [
        (s.name, s.capacity_mw, s.rows["value"].max()) for s in read(text, "generation").series
    ]
    assert found == [("pv_pp", None, 0.1), ("pv_wz", None, 0.2), ("wiatr", None, 0.3)]


def test_a_plant_in_absolute_units():
    reading = read(
        hourly([-1, 250], "Czas;PV [kW]"), "generation", capacity_mw=0.5, as_series="pv_wz"
    )
    assert (reading.series[0].name, reading.series[0].capacity_mw) == ("pv_wz", 0.5)
    assert values(reading) == [0, 0.5]
    assert read(hourly([1, 2], "Czas;Wiatr [kW]"), "generation").series[0].name == "wiatr"
    assert "--capacity-mw" in read(hourly([1, 9], "Czas;PV [MW]"), "generation").warnings[0]


def test_pvgis_as_csv_and_json():
    hours = [{"time": f"20200601:1{h}10", "P": 10000.0 + 5000 * h, "T2m": 20.5} for h in (0, 1)]
    document = {"inputs": {"pv_module": {"peak_power": 20.0}}, "outputs": {"hourly": hours}}
    for content in (PVGIS, json.dumps(document)):
        reading = read(content, "generation")
        assert (values(reading), reading.series[0].capacity_mw) == ([0.5, 0.75], 0.02)
        assert starts(reading) == ["06-01 10:00", "06-01 11:00"]
        assert reading.warnings == []


def test_a_typical_year_is_laid_on_one_year(tmp_path):
    rows = ["20140131:2200,1.5,0", "20140131:2300,2.5,0", "20080201:0000,3.5,9"]
    (tmp_path / "tmy.csv").write_text(table("Elevation (m): 110\ntime(UTC),T2m,G(h)", rows))
    weather = read_columns(tmp_path / "tmy.csv")
    assert weather.frame.to_dict("list") == {"T2m": [1.5, 2.5, 3.5], "G(h)": [0, 0, 9]}
    assert list(weather.frame.index) == list(
        pd.date_range("2023-01-31 22:00Z", periods=3, freq="h")
    )
    assert (weather.step_minutes, weather.preamble) == (60, ["Elevation (m): 110"])


def test_names_of_price_series():
    def name(header, cells=(100, 200), **options):
        return read(hourly(cells, f"Czas;{header}"), "prices", **options).series[0].name

    assert name("Fixing I [PLN/MWh]") == "fixing_i"
    assert name("RCE") == "rce"
    assert name("Fixing I + marża [PLN/MWh]").startswith("sample-")
    assert name("Cena [PLN/MWh]") != name("Cena [PLN/MWh]", cells=(100, 201))
    assert name("RCE", as_series="oferta A") == "oferta A"
    assert "--as" in refusal(hourly([1, 2], "Czas;RCE"), "prices", as_series="a'; --")


def test_units_of_prices():
    assert values(read(hourly(["0,5", "0,25"], "Czas;Cena zł/kWh"), "prices")) == [500, 250]
    assert "euro" in refusal(hourly([90, 80], "Czas;Price [EUR/MWh]"), "prices")
    assert "--unit" in refusal(hourly(["0,5"] * 24, "Czas;RCE"), "prices")


def test_files_of_one_import():
    def files(*cells):
        return [(f"{n}.csv", hourly(c, "Czas;PLN/MWh").encode()) for n, c in enumerate(cells)]

    equal = read_uploads(Kind.PRICES, files([10, 20], [10, 20, 30]))
    assert equal[0].series[0].name == equal[1].series[0].name
    assert equal[1].warnings == []
    differing = read_uploads(Kind.PRICES, files([10, 20], [10, 25, 30]))
    assert "1.csv and 0.csv differ in 1 steps" in differing[1].warnings[0]


def test_march_shows_the_clock_of_the_other_months():
    days = ("2024-03-31", "2024-07-01")
    files = [(d, counted("Czas;MW", [f"{d} {h}:00" for h in range(24)]).encode()) for d in days]
    july = read_uploads(Kind.LOAD, files)[1]
    assert describe(july)["first_start_utc"] == "2024-06-30T23:00:00Z"
