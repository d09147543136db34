import json

import pytest

from app.model.pv.pvgis import PvgisError
from app.model.pv.simulate import simulate
from app.model.pv.sources import read_measured, read_weather
from etl.errors import InputError
from etl.options import ReadOptions
from tests.pv.synthetic import plant, sky, write_table


def test_without_weather_the_typical_year_is_fetched(pvgis, typical_year):
    pvgis.replies = [(529, b"overloaded"), (200, typical_year)]
    result = simulate(plant()).summary()
    assert pvgis.requests == ["/api/tmy?lat=52.2000&lon=21.0000&outputformat=csv"] * 2
    assert (result["steps"], result["full_year"], result["warnings"]) == (8760, True, [])
    assert "sampled the irradiance 10 minutes into each step" in " ".join(result["notes"])


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((400, b'{"message": "Location over the sea."}'), r"400 \(Location over the sea"),
        ((503, b"<html>"), "answered 503"),
        ((200, b"<html>Maintenance</html>"), "not understood"),
        ((None, b""), "could not be reached"),
    ],
)
def test_a_failure_of_pvgis_is_named(pvgis, reply, message):
    pvgis.replies = [reply]
    with pytest.raises(PvgisError, match=message):
        simulate(plant())
    assert 1 <= len(pvgis.requests) <= 3


def test_a_reply_cut_short_is_refused(pvgis, typical_year):
    pvgis.replies = [(200, b"\r\n".join(typical_year.split(b"\r\n")[:1018]))]
    with pytest.raises(PvgisError, match="only 1,000 hours"):
        simulate(plant())


def test_a_typical_year_favours_neither_east_nor_west_and_knows_its_place(tmp_path, typical_year):
    (tmp_path / "tmy.csv").write_bytes(typical_year)
    year = read_weather(tmp_path / "tmy.csv", ReadOptions())
    east, west = (simulate(plant(azimuth_deg=deg), year).ac_kw.sum() for deg in (90, 270))
    assert east == pytest.approx(west, rel=0.02)
    assert "about 245 km from the plant" in " ".join(simulate(plant(latitude=50), year).warnings)


def test_a_typical_year_in_json_equals_its_csv(tmp_path, typical_year):
    keys, *rows = (line.split(",") for line in typical_year.decode().splitlines()[17:-2])
    hourly = [dict(zip(keys, [at, *map(float, cells)], strict=True)) for at, *cells in rows]
    inputs = {"location": {"latitude": 52.2, "longitude": 21.0}}
    (tmp_path / "a").write_text(json.dumps({"inputs": inputs, "outputs": {"tmy_hourly": hourly}}))
    (tmp_path / "b").write_bytes(typical_year)
    from_json, from_csv = (read_weather(tmp_path / name, ReadOptions()) for name in "ab")
    assert from_json.rows.equals(from_csv.rows)
    assert (from_json.place, from_json.from_pvgis) == ((52.2, 21.0), True)


@pytest.mark.parametrize(
    ("header", "options", "kw"),
    [
        ("P", {}, 8),
        ("p [W]", {}, 0.008),
        ("P", {"unit": "MW"}, 8000),
        ("Falownik (kWh)", {"column": "falownik"}, 32),
    ],
)
def test_measured_power_comes_in_kw(tmp_path, header, options, kw):
    path = write_table(tmp_path / "m.csv", sky(days=1, step_minutes=15).assign(**{header: 8.0}))
    _, measured_kw = read_measured(path, ReadOptions(**options))
    assert measured_kw.tolist() == pytest.approx([kw] * 96)


@pytest.mark.parametrize(
    ("options", "message"),
    [({}, 'no column P .*"column.*Tamb, moc'), ({"column": "moc", "unit": "hp"}, '"unit": W, kW')],
)
def test_unknown_measured_power_is_refused(tmp_path, options, message):
    path = write_table(tmp_path / "m.csv", sky(days=1).assign(moc=1.0))
    with pytest.raises(InputError, match=message):
        read_measured(path, ReadOptions(**options))
