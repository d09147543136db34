import json

import pytest

from app.cli import main
from tests.reader.helpers import hourly


@pytest.fixture
def inspect(tmp_path, capsys):
    def run(*options):
        (tmp_path / "load.csv").write_text(hourly([500, "", 1500], "Czas;Moc [hala]"))
        with pytest.raises(SystemExit) as stop:
            main(["inspect", "load", str(tmp_path / "load.csv"), *options])
        return stop.value.code, *capsys.readouterr()

    return run


def test_json(inspect):
    status, out, _ = inspect("--unit", "kW", "--tz", "UTC", "--json")
    facts = json.loads(out)
    assert (status, facts["step_minutes"], facts["steps"], facts["missing_steps"]) == (0, 60, 3, 1)
    assert facts["first_start_utc"] == "2024-01-15T00:00:00Z"
    assert (facts["series"][0]["energy_mwh"], facts["series"][0]["peak_mw"]) == (2, 1.5)


def test_the_account_says_how_the_file_was_read(inspect):
    _, out, _ = inspect("--unit", "kW")
    for fact in (
        "'Moc [hala]', in kW",
        "start of each step",
        "Europe/Warsaw",
        "01:00 CET",
        "2.000",
    ):
        assert fact in out


def test_a_refusal_is_one_line(inspect):
    status, out, error = inspect("--json")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "load.csv: 'Moc [hala]' states no unit. Give --unit" in error
