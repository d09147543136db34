import pytest

pytestmark = pytest.mark.realdata


@pytest.fixture
def calibrate_cacak(energia, real_data):
    return lambda *options: (
        energia(
            *(
                "pv",
                "calibrate",
                real_data / "pv/cacak.toml",
                "--weather",
                real_data / "pv/cacak.csv",
            ),
            *("--train", "2021-10-31..2021-11-06", "--test", "2021-11-07..2021-11-13"),
            *("--tz", "UTC", "--stamp", "end", "--json", *options),
        ).json
    )


@pytest.mark.parametrize(
    ("fit", "value", "test_kw", "all_kw"),
    [("a", -1.707, 1.556, 7.27), ("loss", 0.737, 1.273, 5.24)],
)
def test_least_squares_on_cacak(calibrate_cacak, fit, value, test_kw, all_kw):
    result = calibrate_cacak("--fit", fit)
    assert result["steps_train"] == result["steps_test"] == 168
    assert result["fitted_value"] == pytest.approx(value, abs=0.001)
    assert result["rmse_test_before_kw"] == pytest.approx(2.508, abs=0.001)
    assert result["rmse_test_after_kw"] == pytest.approx(test_kw, abs=0.001)
    assert f"the whole file (RMSE {all_kw} kW against 4.36)" in " ".join(result["warnings"])


def test_the_network_on_cacak(calibrate_cacak):
    pytest.importorskip("jax")
    result = calibrate_cacak("--method", "pinn")
    assert result["rmse_test_after_kw"] <= 1.92
    assert result["fitted_value"] == pytest.approx(-1.75, abs=0.1)


def test_warsaws_typical_year_feeds_a_run(energia, real_data, plant_file):
    year = ["--weather", real_data / "pv/pvgis_tmy_warsaw.csv"]
    site = ["--site", "works", "--json"]
    stored = energia("pv", "simulate", plant_file, *year, "--store", "pv_pp", *site).json
    assert 980 < stored["yield_kwh_kwp"] < 1120
    assert (stored["full_year"], stored["warnings"]) == (True, [])
    files = real_data / "plant-2024"
    inputs = ["--load", files / "profil_kons.csv", "--prices", files / "ceny_rdn.csv"]
    totals = energia("run", *inputs, *site).json["totals"]
    assert totals["generation_mwh"] == pytest.approx(stored["energy_mwh"], rel=0.005)  # a leap year
