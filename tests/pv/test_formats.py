"""One synthetic day of weather in each format must be read as the same weather."""

import json

import pandas as pd
import pytest

from app.model.pv.simulate import simulate
from app.model.pv.sources import read_weather
from etl.errors import InputError
from etl.options import ReadOptions
from tests.pv.synthetic import plant, sky, weather, write_table

DAY = sky("2024-06-10", days=1).assign(WS10m=5.0).round(1)
HOUR = pd.Timedelta(hours=1)


def steps(shift):
    return [(at + shift, *values) for at, *values in DAY.itertuples()]


def epw(zone=1, shift=HOUR, comment=""):
    head = [
        f"LOCATION,Synthetic,-,POL,-,0,52.2,21.0,{zone},100",
        *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"),
        *("HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", f"COMMENTS 2,{comment}"),
        "DATA PERIODS,1,1,Data,Monday,6/10,6/11",
    ]
    return head + [
        f"{t.year},{t.month},{t.day},{t.hour + 1},60,?9,{air},0,0,0,0,0,0,{ghi},{dni},{dhi},"
        f"0,0,0,0,0,{wind}{',0' * 13}"
        for t, ghi, dni, dhi, air, wind in steps(shift)
    ]


def tmy3():
    return [
        '1,"SYNTHETIC, PL",-,1.0,52.2,21.0,100',
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,DNI (W/m^2),DHI (W/m^2),"
        "Dry-bulb (C),Wspd (m/s)",
        *(
            f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{ghi},1,{dni},{dhi},{air},{wind}"
            for t, ghi, dni, dhi, air, wind in steps(HOUR)
        ),
    ]


def nsrdb():
    return [
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Temperature Units",
        "NSRDB,1,52.2,21.0,1,100.5,c",
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,DNI,DHI,Temperature,Wind Speed",
        *(
            f"{t.year},{t.month},{t.day},{t.hour},30,999,{ghi},{dni},{dhi},{air},{wind}"
            for t, ghi, dni, dhi, air, wind in steps(HOUR)
        ),
    ]


METEO = {
    "shortwave_radiation": "W/m²",
    "direct_normal_irradiance": "W/m²",
    "diffuse_radiation": "W/m²",
    "temperature_2m": "°C",
    "wind_speed_10m": "km/h",
}


def open_meteo():
    return [
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        "52.2,21.0,100.0,7200,Europe/Warsaw,GMT+2",
        "",
        "time," + ",".join(f"{name} ({unit})" for name, unit in METEO.items()),
        *(f"{t:%Y-%m-%dT%H:%M},{g},{n},{d},{air},18" for t, g, n, d, air, _ in steps(3 * HOUR)),
        *("", "time,shortwave_radiation_sum (MJ/m²)", "2024-06-10,20.5"),
    ]


def open_meteo_json():
    hourly = dict(zip(METEO, (DAY * [1, 1, 1, 1, 3.6]).T.to_numpy().tolist(), strict=True))
    hourly["time"] = [f"{t:%Y-%m-%dT%H:%M}" for t in DAY.index + 3 * HOUR]
    place = {"latitude": 52.2, "longitude": 21.0, "utc_offset_seconds": 7200}
    hourly = {"time": hourly.pop("time"), **hourly}
    return [json.dumps(place | {"hourly_units": METEO, "hourly": hourly})]


NASA = {
    "ALLSKY_SFC_SW_DWN": "MJ/hr",
    "ALLSKY_SFC_SW_DNI": "Wh/m^2",
    "ALLSKY_SFC_SW_DIFF": "Wh/m^2",
    "T2M": "C",
    "WS10M": "m/s",
}


def nasa(clock="LST"):
    return [
        *("-BEGIN HEADER-", "NASA/POWER Source Native Resolution Hourly Data"),
        f"Dates (month/day/year): 06/10/2024 through 06/11/2024 in {clock}",
        "Location: Latitude  52.2   Longitude 21.0 ",
        *(f"{name}     Synthetic ({unit}) " for name, unit in NASA.items()),
        *("-END HEADER-", "YEAR,MO,DY,HR," + ",".join(NASA)),
        *(
            f"{t.year},{t.month},{t.day},{t.hour},{ghi * 0.0036:.5f},{dni},{dhi},{air},{wind}"
            for t, ghi, dni, dhi, air, wind in steps(HOUR * int(clock == "LST"))
        ),
    ]


def nasa_json():
    columns = DAY.set_axis(list(NASA), axis=1).set_axis(DAY.index.strftime("%Y%m%d%H")).to_dict()
    reply = {
        "geometry": {"coordinates": [21.0, 52.2, 100]},
        "properties": {"parameter": columns},
        "header": {"time_standard": "UTC"},
        "parameters": {n: {"units": u.replace("MJ/hr", "Wh/m^2")} for n, u in NASA.items()},
    }
    return [json.dumps(reply)]


@pytest.fixture
def read(tmp_path):
    def read(lines, **options):
        (tmp_path / "weather").write_text("\r\n".join(lines), encoding="utf-8")
        return read_weather(tmp_path / "weather", ReadOptions(**options))

    return read


FILES = {
    "epw": epw(),
    "epw of PVGIS": epw(shift=0 * HOUR, comment="Irradiance Time Offset (h):-0.5"),
    "epw from a spreadsheet": [line.replace(",", ";").replace(".", ",") for line in epw()],
    "tmy3": tmy3(),
    "nsrdb": nsrdb(),
    "open-meteo": open_meteo(),
    "open-meteo in capitals": [line.upper().replace("²", "?") for line in open_meteo()],
    "open-meteo json": open_meteo_json(),
    "nasa": nasa(),
    "nasa in utc": nasa("UTC"),
    "nasa json": nasa_json(),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_weather(read, name):
    found = read(FILES[name])
    assert found.starts.tolist() == DAY.index.tolist()
    assert found.rows.to_numpy() == pytest.approx(DAY.to_numpy())
    assert (found.place, simulate(plant(), found).warnings) == ((52.2, 21.0), [])


@pytest.mark.parametrize(
    ("name", "mark"),
    [("epw", "9999"), ("tmy3", "-9900"), ("nasa", "-999.0"), ("open-meteo", "NaN")],
)
def test_a_formats_mark_for_no_value_is_a_blank(read, name, mark):
    noon = f",{DAY['DNI'].iloc[10]},"
    result = simulate(plant(), read([line.replace(noon, f",{mark},") for line in FILES[name]]))
    assert [warning.code for warning in result.warnings] == ["weather_gaps"]
    assert result.ac_kw.isna().tolist() == [hour == 10 for hour in range(24)]


@pytest.mark.parametrize("name", ["epw", "nsrdb"])
def test_days_of_different_years_are_one_typical_year(read, name):
    found = read([line.replace("2024,6,11", "2009,6,11") for line in FILES[name]])
    assert found.starts.tolist() == (DAY.index - pd.DateOffset(years=1)).tolist()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([epw()[0].replace("52.2", "north"), *epw()[1:]], "damaged or cut off"),
        ([open_meteo_json()[0][:-40]], "damaged or cut off"),
        ([*nsrdb()[:5], "2024,6", *nsrdb()[5:]], "row 6 has no whole date"),
        ([line.replace(",HR,", ",X,") for line in nasa()], "not hourly"),
        (open_meteo()[:3] + open_meteo()[-2:], "no hourly irradiance"),
    ],
    ids=range(5),
)
def test_a_wrong_file_is_refused(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(lines)


@pytest.mark.parametrize(
    ("column", "header", "written"),
    [
        ("WS10m", "Wind Speed", lambda v: v),
        ("WS10m", "Prędkość wiatru [km/h]", lambda v: v * 3.6),
        ("WS10m", "wspd_mph", lambda v: v * 3600 / 1609.344),
        ("WS10m", "wind_100m_m_s", lambda v: v * 1.389495),
        ("Tamb", "temp_air (°F)", lambda v: v * 1.8 + 32),
        ("Tamb", "Dry-bulb (K)", lambda v: v + 273.15),
        ("GHI", "Global horizontal irradiance [kW/m2]", lambda v: v / 1000),
        ("GHI", "GHI (Wh/m²)", lambda v: v / 4),
        ("GHI", "ghi_j_cm2", lambda v: v * 900 / 1e4),
    ],
)
def test_the_unit_in_a_header_is_applied(column, header, written):
    table = sky(days=1, step_minutes=15).assign(WS10m=5.0)
    other = table.drop(columns=column).assign(**{header: written(table[column])})
    assert weather(other, 15).rows.to_numpy() == pytest.approx(table.to_numpy(), abs=1e-4)


def test_a_unit_that_is_unknown_is_warned_of(tmp_path):
    path = write_table(tmp_path / "w.csv", DAY.rename(columns={"WS10m": "wind (Bft)"}))
    assert [w.code for w in read_weather(path, ReadOptions()).warnings] == ["weather_unit_unknown"]


@pytest.mark.realdata
@pytest.mark.parametrize("number", ["06", "07", "08", "32", "33", "34", "35"])
def test_hard_files(energia, real_data, monkeypatch, number):
    monkeypatch.chdir(real_data / "hard-files")
    cases = json.loads((real_data / "hard-files/right.json").read_text())
    for name, right in cases.items():
        if name.startswith(number):
            result = energia(*right["command"].split(), "--json").json
            assert result["first_start_utc"] == right["first_start_utc"].replace("Z", "+00:00")
            assert result["energy_mwh"] == pytest.approx(right["energy_mwh"], rel=1e-5)
