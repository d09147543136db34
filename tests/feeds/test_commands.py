from datetime import date

from etl.feeds import days
from tests.feeds import replies


def both(path, query):
    return (replies.instrat if "energy_price" in path else replies.pse)(path, query)


def test_fetch_then_list(energia, service):
    service.answer = both
    assert "No prices are stored" in energia("prices", "list").out
    fetched = energia("prices", "fetch", "--from", "2025-11-10", "--to", "2025-11-10")
    assert "stored 96 steps of rce and 96 steps of fixing_ii" in fetched.out
    assert "stored 24 steps of fixing_i." in fetched.out
    energia("prices", "fetch", "--source", "instrat", "--from", "13.11.2025", "--to", "13.11.2025")
    first = energia("prices", "list", "--json").json["series"][0]
    assert (first["series"], first["steps"], first["missing_hours"]) == ("fixing_i", 48, 48)
    assert (
        "fixing_i lacks all or part of 2025-11-11 to 2025-11-12." in energia("prices", "list").out
    )


def test_by_default_the_stored_load_is_covered(energia, service, monkeypatch, tmp_path):
    monkeypatch.setattr(days, "today", lambda: date(2025, 6, 1))
    (tmp_path / "load.csv").write_text("Czas;MW\n2025-02-01 00:00;1\n2025-02-01 01:00;1\n")
    energia("import", "load", tmp_path / "load.csv")
    service.answer = both
    [result] = energia("prices", "fetch", "--source", "instrat", "--json").json["sources"]
    assert (result["first_day"], result["last_day"]) == ("2025-02-01", "2025-06-02")


def test_one_failing_source_does_not_stop_the_other(energia, service):
    service.answer = lambda path, query: both(path, query) if "energy" in path else (503, {}, "")
    outcome = energia("prices", "fetch", "--from", "2025-11-10", "--to", "2025-11-10")
    assert (outcome.status, "HTTP 503" in outcome.err) == (1, True)
    listed = energia("prices", "list", "--json").json
    assert [attempt["status"] for attempt in listed["last_fetches"]] == ["stored", "failed"]
