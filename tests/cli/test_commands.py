import csv
import subprocess
import sys

import pytest
from pytest import approx

from app.db import sources

STATE = """
    select (select count(*) from input.import), (select sum(p_load_mw) from input.konsumpcja),
        (select count(*) from input.ceny_godzinowe), (select count(*) from params.history),
        (select count(*) from output.run), (select count(*) from params.scenario)
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    def day(header, cells, date="08.01.2024"):
        return "\n".join([header, *(f"{date} {h:02}:00{cells(h)}" for h in range(24))])

    prices = "date,fixing_i_price,fixing_i_volume,fixing_ii_price,fixing_ii_volume"
    contents = {
        "load.csv": day("Timestamp;Zużycie", lambda h: f";1,{h % 2}"),
        "july.csv": day("Timestamp;Zużycie", lambda h: f";2,{h % 2}", "08.07.2024"),
        "pv.csv": day(
            "Timestamp;PV 1MW PP;PV 1MW WZ;Wind 1MWp", lambda h: f";0,{8 * (h == 11)};0;0,{h % 2}"
        ),
        "prices.csv": day(prices, lambda h: f",{100 + 20 * h}.00,1.0,{h}.00,1.0"),
        "own.csv": day("Timestamp;Cena [PLN/MWh]", lambda h: f";{h}"),
    }
    for name, text in contents.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return ["--load", "load.csv", "--generation", "pv.csv", "--prices", "prices.csv"]


def test_run_prints_a_table_and_names_its_inputs(energia, files):
    outcome = energia("run", *files, "--set", "emax=3")
    assert outcome.status == 0
    for text in ("Without battery", "With battery", "load: load.csv", "emax=3", "spot prices"):
        assert text in outcome.out


def test_json_and_steps_agree(energia, files, tmp_path):
    totals = energia("run", *files, "--json", "--steps", "steps.csv").json["totals"]
    steps = list(csv.DictReader((tmp_path / "steps.csv").read_text().splitlines()))
    assert (totals["steps"], totals["load_mwh"], totals["generation_mwh"]) == approx((24, 25.2, 2))
    assert steps[0]["ts_utc"] == "2024-01-07T23:00:00Z"
    imported = sum(float(step["grid_import_after_bess_mwh"]) for step in steps)
    assert imported == approx(totals["import_mwh"], abs=1e-12)


def test_the_scratch_site_starts_afresh_and_a_named_site_keeps_what_it_has(energia, files):
    for site, generation, changed in (("default", 0, {}), ("plant", 2, {"emax": 3})):
        energia("run", *files, "--set", "emax=3", "--site", site)
        again = energia("run", "--load", "load.csv", "--site", site, "--json").json
        assert again["totals"]["generation_mwh"] == approx(generation)
        assert again["changed_parameters"] == changed


def test_prices_of_unknown_origin_leave_the_market_alone(energia, files):
    market = energia("run", *files, "--json").json
    own = energia("run", "--prices", "own.csv", "--json").json
    assert own["changed_parameters"]["price_series"].startswith("own-")
    back = energia("run", "--set", "price_series=fixing_i", "--json").json
    assert back["totals"] == market["totals"] != own["totals"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--load", "july.csv"], "has only 2024-01-08"),
        (["run", "--load", "absent.csv"], "absent.csv"),
        (["run", "--load", "load.csv", "--set", "emax=-1"], "emax"),
        (["run", "--set", "emaks=1"], "Did you mean emax"),
        (["run", "--set", "emax"], "NAME=VALUE"),
        (["run", "--site", "other", "--set", "emax=1"], "no load yet"),
        (["run", "--scenario", "absent"], "no scenario"),
        (["run", "--set", "emax=9", "--steps", "absent/steps.csv"], "cannot be written"),
        (["run", "--load", "load.csv", "--steps", "load.csv"], "input files"),
        (["import", "load", "july.csv", "absent.csv"], "absent.csv"),
        (["params", "set", "emax=1", "soc_min=2", "--scenario", "new"], "soc_min"),
        (["scenario", "delete", "default"], "stays"),
        (["sql", "select nonsense"], "nonsense"),
    ],
)
def test_bad_input_gives_one_message_and_changes_nothing(energia, files, arguments, message):
    energia("run", *files, "--set", "emax=3")
    before = energia("sql", STATE, "--csv").out
    outcome = energia(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert outcome.err.count("\n") == 1
    assert energia("sql", STATE, "--csv").out == before


def test_import_params_and_scenarios(energia, files):
    assert "Stored 24 steps" in energia("import", "load", "load.csv", "--site", "[b]").out
    assert "nothing changed" in energia("import", "load", "load.csv", "--site", "[b]").out
    energia("import", "prices", "prices.csv")
    energia("params", "set", "emax=0", "bonus_hrs_dis=18,19", "--site", "[b]")
    energia("scenario", "copy", "default", "twin", "--site", "[b]")
    twin = ["--site", "[b]", "--scenario", "twin"]
    assert energia("params", "show", *twin, "--json").json["bonus_hrs_dis"] == [18, 19]
    assert "18,19 *" in energia("params", "show", *twin).out
    assert "emax" in energia("params", "history", *twin).out
    assert energia("run", *twin, "--json").json["totals"]["charge_mwh"] == 0
    assert "[b]" in energia("scenario", "list").out
    energia("scenario", "delete", "twin", "--site", "[b]")
    assert len(energia("scenario", "list", "--json").json["scenarios"]) == 2
    energia("site", "delete", "[b]")
    assert len(energia("scenario", "list", "--json").json["scenarios"]) == 1


def test_sql_prints_the_last_statement(energia):
    outcome = energia("sql", "select 0; select 5 % 3 as n, 'infinity'::float8 as x", "--json")
    assert outcome.json == {"rows": [{"n": 2, "x": "inf"}]}


def test_the_demo_leaves_market_prices_and_users_files_alone(energia, tmp_path):
    summary = energia("demo", "--json", "--files", tmp_path).json
    assert summary["totals"]["steps"] == 8760
    series = energia("sql", "select distinct series from input.ceny_godzinowe", "--json").json
    assert series["rows"] == [{"series": "demo_synthetic"}]
    (tmp_path / "profil_kons.csv").write_text("a client's file")
    assert "not a sample" in energia("demo", "--files", tmp_path).err


def test_an_unreachable_server_is_one_message_without_the_password(energia, monkeypatch, tmp_path):
    monkeypatch.setenv("ENERGIA_DATABASE_URL", f"postgresql://u:sekret@/db?host={tmp_path}")
    outcome = energia("params", "show")
    assert outcome.status == 1
    assert "not available" in outcome.err
    assert "sekret" not in outcome.err


def test_help_starts_without_heavy_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "app", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, cwd=sources.ROOT, check=True)
    imported = {line.split("|")[-1].strip() for line in finished.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pandas", "numpy", "psycopg", "sqlalchemy", "fastapi"}
