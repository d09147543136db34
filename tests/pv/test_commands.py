import pandas as pd
import pytest

from app.model.pv.plant import read_plant
from app.model.pv.simulate import simulate
from tests.pv.synthetic import plant, sky, weather, write_table

WEEKS = ["--train", "2023-05-01..2023-05-07", "--test", "2023-05-08..2023-05-14"]


@pytest.fixture
def measured_file(tmp_path):
    table = sky()
    table["P"] = simulate(plant(loss_factor=0.85), weather(table)).ac_kw
    return write_table(tmp_path / "measured.csv", table)


def test_a_stored_plant_replaces_the_profile_and_feeds_a_run(
    energia, tmp_path, plant_file, measured_file
):
    hours = pd.date_range("2025-05-01", periods=20 * 24, freq="h", tz="UTC")
    load, old, prices = (
        write_table(tmp_path / f"{number}.csv", pd.DataFrame({header: 50.0}, hours))
        for number, header in enumerate(("load kW", "PV kW", "price PLN/MWh"))
    )
    assert energia("import", "generation", old, "--site", "roof").status == 0
    arguments = ["pv", "simulate", plant_file, "--weather", measured_file, "--json"]
    stored = energia(*arguments, "--store", "pv_pp", "--site", "roof").json
    assert "earlier pv_pp (480 steps) was replaced" in stored["warnings"][0]
    run = energia("run", "--site", "roof", "--load", load, "--prices", prices, "--json").json
    assert run["totals"]["generation_mwh"] == pytest.approx(stored["energy_mwh"])


def test_the_written_csv_is_a_generation_file(energia, tmp_path, plant_file, measured_file):
    out = tmp_path / "pv.csv"
    printed = energia("pv", "simulate", plant_file, "--weather", measured_file, "--out", out).out
    [series] = energia("inspect", "generation", out, "--json").json["series"]
    assert f"{series['energy_mwh']:.3f} MWh, or" in printed
    assert "in 20.0 days" in printed


def test_the_fitted_plant_is_written_back(energia, tmp_path, plant_file, measured_file):
    out, report = tmp_path / "fitted.toml", tmp_path / "fit.html"
    arguments = ["--weather", measured_file, *WEEKS]
    first = energia("pv", "calibrate", plant_file, *arguments, "--out", out, "--report", report)
    assert "loss_factor = 0.850 (was 1)" in first.out
    assert "Warning: The training period is short" in first.err
    assert "loss_factor = 0.850" in report.read_text(encoding="utf-8")
    assert "# Warning: The training period is short" in out.read_text(encoding="utf-8")
    assert read_plant(out).loss_factor == pytest.approx(0.85, abs=1e-4)
    again = energia("pv", "calibrate", out, *arguments, "--json").json
    assert again["rmse_test_before_kw"] == pytest.approx(0, abs=0.001)


def test_a_refused_command_writes_nothing(energia, tmp_path, plant_file, measured_file):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    both = [plant_file, "--weather", measured_file]
    nowhere = ["--report", tmp_path / "absent" / "fit.html"]
    for arguments, message in (
        (["simulate", *both, "--out", measured_file], "named twice"),
        (["simulate", *both, "--site", "roof"], "add --store"),
        (["simulate", plant_file, "--tz", "UTC"], "--weather"),
        (["simulate", tmp_path / "absent.toml"], "absent.toml: No such file"),
        (["calibrate", *both, *WEEKS, "--out", plant_file, *nowhere], "cannot be written"),
    ):
        outcome = energia("pv", *arguments)
        assert (outcome.status, outcome.out) == (2, "")
        assert message in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
