"""The studies of a whole measured year give the figures that the last release gave."""

import json

import pytest

from benchmarks import cases, results
from benchmarks.differences import differences


@pytest.mark.realdata
def test_the_hourly_plant_keeps_its_headline_figures(energia, real_data, tmp_path, monkeypatch):
    released = json.loads(results.HEADLINES.read_bytes())
    cases.write_files(real_data, tmp_path)
    monkeypatch.chdir(tmp_path)
    now = results.replies(
        lambda line: energia(*line.split(), "--json").json, "plant", cases.STUDIES
    )
    assert tuple(released) == cases.STUDIES
    now = dict(now)
    was, advice = released.pop("advise"), now.pop("advise")
    assert list(differences(released, now)) == ["compare.strategies: gained timer"]
    # A better search may find another design, but no worse one.
    assert list(differences(was["ladder"][:2], advice["ladder"][:2])) == []
    assert advice["total"]["npv_pln"] >= was["total"]["npv_pln"]


OLD = {
    "run_id": 1,
    "npv_pln": 1000,
    "irr_pct": 8.0,
    "warnings": ["One."],
    "years": [{"year": 2023, "npv_pln": 10}, {"year": 2024, "npv_pln": 20}],
}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"run_id": 2, "npv_pln": 1000.9, "new_key": 1}, []),
        ({"npv_pln": 1002}, ["npv_pln: 1,000 → 1,002"]),
        ({"irr_pct": 8.01}, ["irr_pct: 8 → 8.01"]),
        ({"irr_pct": None}, ["irr_pct: 8 → None"]),
        ({"warnings": ["Two."]}, ["warnings: lost 'One.'", "warnings: gained 'Two.'"]),
        ({"years": OLD["years"][::-1]}, ["years: the order changed"]),
        (
            {"years": [{"year": 2024}]},
            ["years: lost 2023", "years[2024].npv_pln: the key is gone"],
        ),
    ],
)
def test_what_counts_as_a_difference(change, expected):
    assert list(differences(OLD, OLD | change)) == expected
