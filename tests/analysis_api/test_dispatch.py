import math

import pandas as pd
import pytest

from app.model.pv.plant import Plant
from app.model.pv.simulate import simulate
from etl.options import Kind
from etl.reader import read_file
from tests.analysis_api.sites import BATTERY, BODIES, LOAD, PLANT, PV, STAMPS, site
from tests.pv.synthetic import sky, weather

BODY = BODIES["/dispatch"]
# What the routes assume unless told otherwise, and BATTERY.
AS_THE_API = {
    "pcc_export_mw": 0,
    "procent_arbitrazu": 0,
    "eta_ch": math.sqrt(0.9),
    "eta_dis": math.sqrt(0.9),
    "soc_initial": 0.5,
    "emax": 0.2,
}


def sets(changes):
    return [f"--set={name}={value}" for name, value in changes.items()]


def files_of(body, folder):
    headers = {
        "load": ("load_kw", "load [kW]", 1),
        "generation": ("pv_generation_kw", "PV 1MW PP", 1000),
        "prices": ("energy_price_plnmwh", "price [PLN/MWh]", 1),
    }
    for option, (field, header, divisor) in headers.items():
        if field in body:
            values = pd.Series(body[field], body["timestamps"], name=header) / divisor
            values.to_csv(folder / f"{option}.csv", index_label="time")
            yield from (f"--{option}", folder / f"{option}.csv")


def assert_same(reply, run):
    for case, lines in run["bill"].items():
        assert reply["bill"][case] == pytest.approx(lines, abs=0.011)
    assert reply["totals"] == pytest.approx(run["totals"], abs=1e-6)
    assert reply["economics"].keys() == run["economics"].keys()
    for name, value in run["economics"].items():
        assert reply["economics"][name] == pytest.approx(value), name
    assert list(reply["solver"] or []) == list(run["solver"] or [])
    assert reply["info"]["audit"]["engine_version"] == run["engine_version"]


@pytest.mark.parametrize(
    ("step_minutes", "fields", "changes"),
    [
        (60, {}, {}),
        (60, {"mode": "optimal"}, {"strategy": "optimal"}),
        (
            15,
            {"mode": "stacked", "peak_limit_kw": 170, "reserve_fraction": 0.5, "soc_max": 1}
            | {"export_limit_kw": 50, "parameters": {"tariff": "pge_b23"}},
            {"strategy": "stacked", "peak_limit_mw": 0.17, "peak_reserve_fraction": 0.5}
            | {"soc_max": 1, "pcc_export_mw": 0.05, "tariff": "pge_b23"},
        ),
    ],
)
def test_a_dispatch_equals_a_run(post, energia, tmp_path, step_minutes, fields, changes):
    body = site(step_minutes=step_minutes, start="2025-10-25") | BATTERY | fields
    options = [*files_of(body, tmp_path), *sets(AS_THE_API | changes)]
    run = energia("run", "--json", *options, "--steps", tmp_path / "steps.csv").json
    reply = post("/dispatch", body)
    assert run["totals"]["discharge_mwh"] > 0.3
    assert_same(reply, run)
    steps = pd.read_csv(tmp_path / "steps.csv")
    assert list(pd.to_datetime(reply["steps"]["timestamps"])) == list(pd.to_datetime(steps.ts_utc))
    assert reply["steps"]["soc_kwh"] == pytest.approx(list(1000 * steps.soc_total_mwh))
    import_kw = 1000 * steps.grid_import_after_bess_mwh / steps.dt_h
    assert reply["steps"]["grid_import_kw"] == pytest.approx(list(import_kw))


@pytest.mark.realdata
def test_a_dispatch_equals_a_run_on_a_real_year(post, energia, real_data, tmp_path):
    folder = real_data / "plant-2024"
    changes = {"tariff": "pge_b23", "contracted_power_mw": 1.5, "procent_arbitrazu": 50}
    run = energia(
        *("run", "--json", "--load", folder / "profil_kons.csv", "--steps", tmp_path / "steps.csv"),
        *("--generation", folder / "profil_prod.csv", "--prices", folder / "ceny_rdn.csv"),
        *sets(AS_THE_API | changes | {"emax": 2}),
    ).json
    [load] = read_file(Kind.LOAD, folder / "profil_kons.csv").series
    plants = read_file(Kind.GENERATION, folder / "profil_prod.csv").series
    steps = pd.read_csv(tmp_path / "steps.csv")  # the price file lacks an hour, which a run fills
    body = {
        "timestamps": [at.isoformat() for at in load.rows.index],
        "load_kw": list(1000 * load.rows.value),
        "pv_generation_kw": list(1000 * sum(plant.rows.value for plant in plants)),
        "energy_price_plnmwh": list(steps.price_tge_pln),
        "battery_power_kw": 1000,
        "battery_energy_kwh": 2000,
    }
    assert_same(post("/dispatch", body, parameters=changes), run)


def test_the_defaults_by_hand(post):
    body = {"load_kw": [0, 0, 100, 100], "pv_generation_kw": [30, 100, 0, 0]}
    size = {"battery_power_kw": 50, "battery_energy_kwh": 100}
    reply = post("/dispatch", body | size, parameters={"bess_lambda_month": 0})
    steps, eta = reply["steps"], math.sqrt(0.9)
    assert steps["soc_kwh"] == pytest.approx([50 + 30 * eta, 90, 90 - 50 / eta, 10])
    assert steps["grid_export_kw"] == [0] * 4
    assert steps["curtailed_kw"][1] == pytest.approx(130 - 40 / eta)
    assert reply["totals"]["spot_cost_pln"] == pytest.approx(0.8 * (200 - 80 * eta))
    assert reply["economics"]["capex_pln"] == 165_000
    assert reply["info"]["start_utc"] == "2024-12-31T23:00:00Z"
    assert any("1 January 2025" in warning for warning in reply["warnings"])
    assert any("50% charged at no cost" in warning for warning in reply["warnings"])


def test_other_defaults_are_the_catalogues(post):
    changed = post("/dispatch", BODY, include_steps=False)["info"]["changed_parameters"]
    assert changed == pytest.approx(
        AS_THE_API | {"export_price_series": "fixing_i", "solver_time_limit_s": 60}
    )


def test_energy_in_a_step_is_the_same_site_as_mean_power(post):
    body = site(days=1, step_minutes=15) | BATTERY
    in_kwh = {name: [kw / 4 for kw in body[name]] for name in ("load_kw", "pv_generation_kw")}
    reply = post("/dispatch", body | in_kwh, profile_unit="kWh")
    assert reply["steps"] == post("/dispatch", body)["steps"]
    assert reply["info"]["audit"]["interval_minutes"] == 15


def test_load_only_shaves_peaks_and_says_that_pv_is_left_out(post):
    reply = post("/dispatch", BODY, topology="load_only", peak_limit_kw=220)
    assert reply["totals"]["generation_mwh"] == 0
    assert max(reply["steps"]["grid_import_kw"]) == pytest.approx(220) != max(LOAD)
    assert any("pv_generation_kw is left out" in warning for warning in reply["warnings"])


def test_every_strategy_is_a_mode(client, post):
    [entry] = [p for p in client.get("/api/parameters").json() if p["name"] == "strategy"]
    for mode in entry["choices"]:
        reply = post("/dispatch", site(days=1) | BATTERY, mode=mode, peak_limit_kw=150)
        assert reply["info"]["changed_parameters"].get("strategy", "greedy") == mode
        assert reply["totals"]["discharge_mwh"] > 0, mode


def test_parameters_replace_what_is_only_a_default(post):
    reply = post("/dispatch", BODY, parameters={"pcc_export_mw": None, "soc_max": 0.4})
    assert reply["totals"]["export_mwh"] > 0
    assert reply["info"]["changed_parameters"]["soc_initial"] == 0.4


def test_the_whole_project_pays_for_the_pv_capacity_given(post):
    reply = post("/dispatch", BODY, pv_capacity_kwp=500, parameters={"capex_pv_per_kwp": 3000})
    assert reply["economics"]["project"]["capex_pln"] == 1_500_000 + 330_000
    assert reply["steps"]["pv_generation_kw"] == pytest.approx(PV)


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"peak_limit_kw": 100}, "does not aim at peak_limit_kw"),
        ({"mode": "optimal"}, "a ceiling"),
        ({"reserve_fraction": 0.5}, "reserve_fraction has no effect"),
        ({"export_limit_kw": None, "energy_price_plnmwh": 800}, "same flat"),
        ({"pv_capacity_kwp": 100}, "more than 100 kWp can give"),
    ],
)
def test_a_likely_slip_is_warned_of(post, fields, warning):
    assert any(warning in text for text in post("/dispatch", BODY | fields)["warnings"])


@pytest.mark.parametrize(
    ("day", "hours", "start_utc", "is_guessed"),
    [
        ("2025-10-26", [1, 2, 2, 3], "2025-10-25T23:00:00Z", False),
        ("2025-03-30", [1, 3, 4], "2025-03-30T00:00:00Z", False),
        ("2025-03-30", [1, 2, 3], "2025-03-30T00:00:00Z", True),
        ("2025-10-26", [1, 2, 3], "2025-10-26T00:00:00Z", True),
    ],
)
def test_stamps_without_an_offset_are_polish_time(post, day, hours, start_utc, is_guessed):
    stamps = [f"{day} {hour:02}:00" for hour in hours]
    reply = post("/dispatch", BATTERY, timestamps=stamps, load_kw=hours, mode="greedy")
    assert reply["info"]["start_utc"] == start_utc
    assert any("winter time" in warning for warning in reply["warnings"]) == is_guessed


def test_a_typical_year_is_laid_on_as_in_a_run(post, energia, tmp_path, pvgis, typical_year):
    pvgis.replies = [(200, typical_year)]
    body = site(step_minutes=15, start="2024-02-28")
    del body["pv_generation_kw"]
    (tmp_path / "plant.toml").write_text("".join(f"{k} = {v}\n" for k, v in PLANT.items()))
    assert (
        energia("pv", "simulate", tmp_path / "plant.toml", "--out", tmp_path / "pv.csv").status == 0
    )
    options = [*files_of(body, tmp_path), "--generation", tmp_path / "pv.csv"]
    run = energia("run", "--json", *options, *sets({"emax": 0})).json
    body["consumption"] = body.pop("load_kw")
    reply = post("/analyze", body, pv_config=PLANT, bess_config={"enabled": False})
    for name in ("generation_mwh", "import_mwh"):
        assert reply["without_battery"][name] == pytest.approx(run["totals"][name])
    assert reply["without_battery"]["generation_mwh"] > 1
    assert reply["with_battery"] is reply["battery"] is None
    audit = reply["info"]["audit"]
    assert (audit["resampling_method"], audit["source_interval_minutes"]) == ("repeated", 60)


def test_a_plant_with_its_own_weather_fetches_nothing(post, pvgis):
    table = sky("2025-06-01 22:00", days=3)
    given = dict(zip(("ghi", "dni", "dhi", "temp_air"), table.T.to_numpy().tolist(), strict=True))
    body = {"timestamps": STAMPS, "consumption": LOAD, "bess_config": {"enabled": False}}
    reply = post("/analyze", body, pv_config=PLANT | {"weather": given})
    expected_kwh = simulate(Plant(**PLANT), weather(table)).ac_kw.sum()
    assert 1000 * reply["without_battery"]["generation_mwh"] == pytest.approx(expected_kwh)
    assert pvgis.requests == []
