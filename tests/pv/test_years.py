"""Weather with fewer components, and of many years."""

import pandas as pd
import pytest

from app.model.pv import years
from app.model.pv.simulate import simulate
from app.model.pv.sources import read_weather
from etl.options import ReadOptions
from tests.pv.synthetic import plant, sky, weather, write_table


@pytest.mark.parametrize(
    ("dropped", "tolerance"), [("GHI", 1e-9), ("DNI", 0.002), ("DHI", 1e-9), (["DNI", "DHI"], 0.05)]
)
def test_missing_components_are_derived(dropped, tolerance):
    whole, part = (simulate(plant(), weather(t)) for t in (sky(), sky().drop(columns=dropped)))
    assert part.ac_kw.sum() == pytest.approx(whole.ac_kw.sum(), rel=tolerance)
    assert part.warnings == []


def test_direct_light_on_the_ground_gives_the_diffuse():
    table = sky(days=1)
    other = table[["GHI", "Tamb"]].assign(direct_radiation=table["GHI"] - table["DHI"])
    assert weather(other).rows["dhi"].tolist() == pytest.approx(table["DHI"].tolist())


@pytest.mark.parametrize(
    ("shift_h", "stamp", "codes", "left_h"),
    [
        (1, None, ["weather_moved_an_hour"], 0),
        (1, "end", [], 0),
        (1, "start", ["weather_sun_late"], 1),
        (-1, None, ["weather_sun_early"], -1),
    ],
)
def test_the_clock_of_global_irradiance_is_checked(tmp_path, shift_h, stamp, codes, left_h):
    table = sky("2023-05-01 12:00")[["GHI", "Tamb"]]
    path = write_table(tmp_path / "w.csv", table.shift(shift_h, freq="h"))
    result = simulate(plant(), read_weather(path, ReadOptions(stamp=stamp)))
    assert [finding["code"] for finding in result.summary()["findings"]] == codes
    assert result.ac_kw.index[0] == table.index[0] + pd.Timedelta(hours=left_h)


def test_percentiles_worked_out_on_paper():
    hours = pd.date_range("2019-07-01", "2023-12-31 23:00", freq="h", tz="UTC")
    yields = hours.year.map({2019: 1, 2020: 900, 2021: 1000, 2022: 1100, 2023: 1})
    ac_kw = pd.Series(yields * 50 / (8760 + 24 * hours.is_leap_year), hours)
    ac_kw["2023-06-01":"2023-06-02"] = None
    facts = years.by_year(ac_kw, 60, 50)
    assert [year["year"] for year in facts["years"]] == [2020, 2021, 2022]
    # The sample's standard deviation is 100, and nine tenths lie above -1.28155 of it.
    assert facts["yield_p50_kwh_kwp"] == pytest.approx(1000)
    assert facts["yield_p90_kwh_kwp"] == pytest.approx(871.845)
    assert facts["energy_p90_mwh"] == pytest.approx(43.59225)
    fewer = years.by_year(ac_kw["2021":], 60, 50)
    assert (fewer["yield_p90_kwh_kwp"], years.verdict(fewer).code) == (None, "pv_too_few_years")


@pytest.mark.realdata
def test_nine_years_of_warsaw(energia, real_data, plant_file):
    path = real_data / "markets/weather_warsaw_2016_2024.csv"
    result = energia(
        "pv", "simulate", plant_file, "--weather", path, "--stamp", "end", "--json"
    ).json
    by_yield = sorted(result["years"], key=lambda year: year["yield_kwh_kwp"])
    assert (len(by_yield), by_yield[0]["year"], result["findings"]) == (9, 2017, [])
    assert result["yield_p50_kwh_kwp"] == pytest.approx(1020, abs=1)
    assert result["yield_p90_kwh_kwp"] == pytest.approx(942, abs=1)
