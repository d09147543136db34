"""The study as a file, and from Python."""

import pytest

import energia as library
from tests.advice.test_command import folder  # noqa: F401
from tests.api.conftest import client_for
from tests.support import stored_rows

STUDY = """
site = "Młyn"
load = ["../load.csv"]
prices = "../prices.csv"
pv_profile = ["Hall A=../pv.csv"]
tariff = "pge_b21"
contracted_kw = 450
connection_kw = 600
export_kw = 0
pv_kwp = 50
units = 2
max_payback = 30
soft = ["max_payback"]

[set]
contract = "fixed"
fixed_price_pln_mwh = 520
network_variable_pln_mwh = [100]

[[battery]]
name = "Żubr \\"100\\""
power_kw = 50
energy_kwh = 100
price_pln = 90000
"""


@pytest.fixture
def study(folder):  # noqa: F811
    (folder / "client").mkdir()
    (folder / "client/mill.toml").write_text(STUDY, encoding="utf-8")
    return folder / "client/mill.toml"


def test_options_override_a_file_and_a_saved_study_gives_the_same_answer(energia, study):
    overrides = ["--units", 1, "--set", "pcc_export_mw=none", "--set", "income_tax_pct=0"]
    first = energia("advise", "--study", study, *overrides, "--save-study", "s.toml", "--json").json
    facts = {fact["name"]: (fact["value"], fact["source"]) for fact in first["facts"]}
    assert (first["site"], first["investment"]["capex_pln"]) == ("Młyn", 90_000 + 50 * 2700)
    assert facts["connection_kw"] == (600, "given") and facts["export_kw"] == (None, "given")
    assert facts["fixed_price_pln_mwh"] == (520, "given") and facts["income_tax_pct"][1] == "given"
    assert first["request"]["constraints"][0]["hard"] is False

    saved = (study.parent.parent / "s.toml").read_text(encoding="utf-8")
    assert "# pv_price: New PV costs 2,700 PLN/kWp" in saved and '"load.csv"' in saved
    second = energia("advise", "--study", "s.toml", "--site", "Other", "--json").json
    assert second["site"] == "Other" and second["facts"] == first["facts"]
    assert second["investment"] == first["investment"]


def test_a_bad_file_gets_every_cause_with_its_key_and_changes_nothing(energia, study, database_url):
    bad = STUDY.replace("tariff", "tarif").replace("= 450", "= true").replace("../load", "nowhere")
    bad = bad.replace("= 520", '= "dear"\nemx = 1').replace("= 90000", '= "a lot"')
    study.write_text(bad.replace("../pv.csv", "sun.csv"), encoding="utf-8")
    before = stored_rows(database_url)
    done = energia("advise", "--study", study)
    keys = ["tarif", "contracted_kw", "load.1", "pv_profile.1", "battery.1.price_pln", "set.emx"]
    keys.append("set.fixed_price_pln_mwh")
    assert (done.status, done.out) == (2, "") and all(key in done.err for key in keys)
    with pytest.raises(library.InputError) as refusal:
        library.Study.from_toml(study)
    assert {cause.field for cause in refusal.value.causes} == {*keys}
    assert stored_rows(database_url) == before


def test_a_notebook_gets_the_commands_answer_as_tables(energia, study):
    answer = library.advise(library.Study.from_toml(study, lang="pl", xlsx="mill.xlsx"))
    printed = energia("advise", "--study", study, "--json").json
    assert answer.investment == printed["investment"] and "NPV" in " ".join(answer.sentences)
    assert answer.sentences[0] != printed["answer"][0]
    assert list(answer.ladder["measure"]) == ["today", "contract", "pv", "battery"]
    assert answer.cash_flow["discounted_pln"].sum() == pytest.approx(answer.investment["npv_pln"])
    assert len(answer.steps) == 7 * 24 and answer.steps["grid_export_after_bess_mwh"].sum() == 0
    assert (study.parent.parent / "mill.xlsx").stat().st_size


@pytest.mark.parametrize("key", ["load", "batteries", "report", "study", "pv_profile"])
def test_a_route_takes_no_path(database_url, study, key):
    path = "/api/sites/default/scenarios/default/advice"
    reply = client_for(database_url).post(path, json={key: str(study)})
    assert reply.status_code == 422 and key in reply.json()["detail"]


def test_a_deleted_key_is_withdrawn_and_any_other_stored_parameter_is_named(energia, study):
    quick = ["advise", "--study", study, "--units", 0, "--json"]
    granted = energia(*quick, "--set", "grant_pct=50").json
    assert energia("params", "set", "opex_pct=3", "--site", "Młyn").status == 0
    result = energia(*quick, "--save-study", "s.toml").json
    assert result["investment"]["capex_pln"] == 2 * granted["investment"]["capex_pln"]
    assert "still apply: opex_pct=3" in " ".join(result["answer"])
    assert library.Study.from_toml("s.toml").set["opex_pct"] == 3
