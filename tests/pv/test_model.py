import tomllib

import numpy as np
import pandas as pd
import pytest

from app.model.pv import model
from app.model.pv.plant import Plant, read_plant, to_toml
from app.model.pv.simulate import simulate
from app.model.pv.weather import weather_from_arrays
from etl.errors import InputError
from tests.pv.synthetic import PLANT_TOML, plant, sky, weather


def met(poa_w_m2, temp_air_c=20.0, wind_m_s=1.0):
    return model.Conditions(np.array([[poa_w_m2]]), np.array([temp_air_c]), np.array([wind_m_s]))


def test_one_step_worked_out_on_paper():
    # Cell: 20 + 800·exp(-3.56 - 0.075) + 0.8·3 = 43.507 °C. DC: 80·(1 - 0.0037·18.507)·0.86.
    # Inverter: 0.96/0.9637·(-0.0162·0.64089 - 0.0059/0.64089 + 0.9858) = 0.96250.
    assert model.dc_kw(plant(), met(800.0)) == pytest.approx([64.089], abs=0.001)
    assert model.ac_kw(plant(), met(800.0)) == pytest.approx([61.686], abs=0.001)


def test_the_inverter_clips_and_the_night_is_zero():
    assert model.ac_kw(plant(inverter_dc_kw=50), met(1000.0)) == pytest.approx([48])
    assert model.ac_kw(plant(), met(0.0)) == [0]


def test_east_west_is_half_of_each_and_flatter_than_south():
    clear = weather(sky(days=3, clouds=False))

    def dc_kw(**changes):
        return model.dc_kw(plant(**changes), model.conditions(plant(**changes), clear))

    east, west = dc_kw(azimuth_deg=90), dc_kw(azimuth_deg=270)
    both = dc_kw(azimuth_deg=90, east_west=True)
    assert east[:24].argmax() < dc_kw()[:24].argmax() < west[:24].argmax()
    assert both == pytest.approx((east + west) / 2)
    assert both.max() < 0.85 * dc_kw().max()


def test_quarters_and_hours_give_the_same_energy():
    hourly, quarterly = (
        simulate(plant(), weather(sky(days=3, step_minutes=step, clouds=False), step)).summary()
        for step in (60, 15)
    )
    assert quarterly["energy_mwh"] == pytest.approx(hourly["energy_mwh"], rel=0.005)
    assert quarterly["warnings"] == hourly["warnings"] == []
    assert not hourly["full_year"]


def test_the_weathers_wind_is_used_where_it_has_one():
    calm = simulate(plant(), weather(sky(days=2))).ac_kw
    windy = simulate(plant(), weather(sky(days=2).assign(WS10m=[10] * 24 + [None] * 24))).ac_kw
    assert windy.iloc[:24].sum() > calm.iloc[:24].sum()
    assert windy.iloc[24:].equals(calm.iloc[24:])


def test_blank_weather_gives_no_power_and_a_warning():
    table = sky(days=2)
    table.iloc[10, 1] = np.nan
    result = simulate(plant(), weather(table.drop(table.index[12])))
    assert result.ac_kw.isna().sum() == 1
    assert result.summary()["steps"] == 46
    assert "2 of 48 steps lack weather" in result.warnings[0]


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda t: t.shift(freq="1h"), "about 60 minutes late"),
        (lambda t: t.shift(freq="-1h"), "about 60 minutes early"),
        (lambda t: t / 1000, "must be in W/m²"),
        (lambda t: t.rename(columns={"DNI": "DHI", "DHI": "DNI"}), "swapped"),
    ],
)
def test_doubtful_weather_is_warned_of(spoil, warning):
    assert warning in " ".join(simulate(plant(), weather(spoil(sky()))).warnings)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.shift(freq="6h"), "while the sun is down.*--tz"),
        (lambda t: t.drop(columns=["GHI", "DNI"]), "no column for global horizontal.*DHI, Tamb"),
        (lambda t: t.assign(Tamb=t["Tamb"] + 273), "Tamb is 278 at 2023-05-01 00:00 UTC"),
        (lambda t: t.assign(GHI=-999), "leave missing values blank"),
        (lambda t: t.assign(T2m=1), "Tamb and T2m name the same"),
        (lambda t: t.assign(GHI=np.nan, DNI=np.nan), "no step with all"),
    ],
)
def test_wrong_weather_is_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        simulate(plant(), weather(spoil(sky())))


def test_headers_may_have_any_case_and_a_unit():
    table = sky(days=1)
    renamed = table.set_axis(["ghi [W/m2]", "Gb(n)", "Gd(h) (W/m2)", "Temperatura (°C)"], axis=1)
    assert weather(renamed).rows.equals(weather(table).rows)


def test_weather_as_arrays():
    table = sky(days=1)
    arrays = dict(zip(("ghi", "dni", "dhi", "temp_air"), table.T.to_numpy().tolist(), strict=True))
    local = table.index.tz_convert("Europe/Warsaw").to_pydatetime().tolist()
    pd.testing.assert_series_equal(
        simulate(plant(), weather_from_arrays(local, 60, **arrays)).ac_kw,
        simulate(plant(), weather(table)).ac_kw,
        check_freq=False,
    )
    for starts, message in (
        (local[1:], "24 values for 23 steps"),
        (local[::-1], "must rise"),
        (table.index.tz_localize(None), "UTC offset"),
    ):
        with pytest.raises(InputError, match=message):
            weather_from_arrays(starts, 60, **arrays)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLANT_TOML.replace("tilt_deg", "tilt"), "tilt_deg is missing.*did you mean tilt_deg"),
        (PLANT_TOML.replace("180", "-45"), "azimuth_deg should be.*south 180"),
        (PLANT_TOML.replace("52.2", "52,2"), "not TOML.*line 2"),
        (PLANT_TOML.replace("100", "nan"), "capacity_kwp should be a finite"),
        (PLANT_TOML + "gamma_pdc = -0.37", "gamma_pdc.*as a fraction"),
    ],
)
def test_a_wrong_plant_is_refused(tmp_path, text, message):
    (tmp_path / "plant.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_plant(tmp_path / "plant.toml")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"azimuth_deg": 0}, "add 180 to a PVGIS azimuth"),
        ({"east_west": True}, "set azimuth_deg = 90"),
        ({"inverter_dc_kw": 100_000}, "do not suit"),
        ({"system_loss_pct": 0.14}, "14% is 14"),
    ],
)
def test_a_likely_slip_in_the_plant_is_warned_of(changes, warning):
    assert warning in " ".join(plant(**changes).warnings())


def test_a_plant_survives_toml():
    original = plant(east_west=True, loss_factor=0.8123456789, gamma_pdc=-1e-5)
    assert Plant(**tomllib.loads(to_toml(original, ["two\nlines"]))) == original
