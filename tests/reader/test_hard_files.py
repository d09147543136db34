"""Small files in the forms of real exports, each with its right result in right.json."""

import json
import shlex

import pytest

from app.cli import main

pytestmark = pytest.mark.realdata

REFUSALS = {
    "02": ("12 rows in EUR", "--eur-pln"),
    "11": ("daily totals",),
    "31": ("euro", "cents"),
}


@pytest.fixture
def energia(real_data, monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.chdir(real_data / "hard-files")
        with pytest.raises(SystemExit) as stop:
            main([*arguments, "--json"])
        out, error = capsys.readouterr()
        return json.loads(out) if stop.value.code == 0 else " ".join(error.split())

    return run


def entries(real_data, *commands):
    right = json.loads((real_data / "hard-files/right.json").read_text())
    found = {name: e for name, e in right.items() if e["command"].startswith(commands)}
    assert found
    return found.items()


def test_every_load_generation_and_price_file(real_data, energia, subtests):
    for name, right in entries(real_data, "load", "generation", "prices"):
        with subtests.test(name):
            facts = energia("inspect", *shlex.split(right["command"]))
            if "refused" in right:
                assert all(words in facts for words in REFUSALS[name[:2]]), facts
                continue
            assert isinstance(facts, dict), facts
            figures = {key: right[key] for key in right.keys() - {"command", "note"}}
            assert {key: facts["series"][0][key] for key in figures} == pytest.approx(figures)
            assert facts["missing_steps"] == (right.get("note") == "one missing step")
            assert "load_is_import" not in [finding["code"] for finding in facts["findings"]]


def test_a_year_of_quarters_in_euro(real_data, energia):
    path = next(real_data.glob("markets/sdac_pl_15min_eur*"))
    assert "--eur-pln" in energia("inspect", "prices", str(path))
    facts = energia("inspect", "prices", str(path), "--eur-pln", "4.25")
    assert (facts["steps"], facts["missing_steps"], facts["eur_pln"]) == (31_200, 104, 4.25)
    assert facts["series"][0]["mean_pln_mwh"] / 4.25 == pytest.approx(113.92, abs=0.005)
