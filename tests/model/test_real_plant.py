import json

import pytest

from app.model.scenarios import changes_text


@pytest.mark.realdata
@pytest.mark.parametrize("number", range(4))
def test_totals_match_a_separate_implementation(energia, real_data, number):
    folder = real_data / "plant-2024"
    case = json.loads((folder / "expected.json").read_text())[number]
    totals = energia(
        *("run", "--json", "--load", folder / case["load"]),
        *("--generation", folder / "profil_prod.csv", "--prices", folder / "ceny_rdn.csv"),
        *(f"--set={pair}" for pair in changes_text(case["set"]).split()),
    ).json["totals"]
    for name, expected in case["totals"].items():
        tolerance = 1 if name.endswith("_pln") else 0.001
        assert totals[name] == pytest.approx(expected, abs=tolerance), name
