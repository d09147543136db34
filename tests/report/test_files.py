"""The report and the workbook, from the command line and over HTTP."""

import io
import re
import zipfile
from datetime import datetime

import pytest
from fastapi.testclient import TestClient
from python_calamine import CalamineWorkbook

from app.api import create_app
from app.db import connect
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from app.report import one_run, render_html, render_workbook
from tests.support import IDEAL, put_series, put_site


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def words(html):
    """The report without plotly.js."""
    return html.decode().partition("</footer>")[0]


def small_site(connection):
    put_site(connection, [1, 2], [2, 0], [100, 400], **IDEAL, bonus_hrs_dis="18,19")


def test_the_workbook_holds_the_runs_numbers(db):
    small_site(db)
    totals = runs.summary(db, runs.run_scenario(db, Scenario()))["totals"]
    book = sheets(render_workbook(db, Scenario()))
    summary = {row[0]: row[1] for row in book["Summary"]}
    assert {name: summary[name] for name in totals} == pytest.approx(
        {name: "" if value is None else value for name, value in totals.items()}
    )
    month = dict(zip(*book["Months"], strict=True))
    assert (month["month"], month["load_mwh"], month["import_mwh"]) == ("2024-01", 3, 1)
    header, _, second = book["Steps"]
    step = dict(zip(header, second, strict=True))
    assert step["ts_utc"] == "2024-01-08T00:00:00Z"
    assert (step["ts_local"], step["discharge_mwh"]) == (datetime(2024, 1, 8, 1), 1)
    parameters = {row[0]: row[1] for row in book["Parameters"]}
    assert (parameters["emax"], parameters["bonus_hrs_dis"]) == (1, "18,19")
    assert parameters["pcc_import_mw"] == "none"


@pytest.mark.parametrize("name", ["=1+1", "{=A1}", "007", "mailto:a@b.pl", "<r>żółć & co</r>"])
def test_names_stay_text_in_the_workbook(db, name):
    put_site(db, [1, 2])
    put_series(db, name, [100, 100])
    scenarios.save(db, Scenario(), {"price_series": name})
    runs.run_scenario(db, Scenario())
    content = render_workbook(db, Scenario())
    assert ["price_series", name] in [row[:2] for row in sheets(content)["Parameters"]]
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = b"".join(archive.read(part) for part in archive.namelist() if "worksheets" in part)
    assert not {b"1+1", b"A1"} & set(re.findall(rb"<f[^>]*>(.*?)</f>", xml))
    assert b"<hyperlink" not in xml


def test_the_report_leaves_out_what_has_nothing_to_show(db):
    put_site(db, [1, 2], emax=0)
    runs.run_scenario(db, Scenario())
    text = words(render_html(db, Scenario()))
    assert "energy came from" in text
    for absent in ("generation went", "Battery in a typical", "Filled gaps", 'id="scenarios"'):
        assert absent not in text
    assert "South-facing PV" not in text  # its size is 1 MW by default, but it has no profile


def test_the_report_says_when_its_run_is_out_of_date(database_url):
    with connect(autocommit=True) as connection:
        small_site(connection)
        runs.run_scenario(connection, Scenario())
        assert "Out of date" not in words(render_html(connection, Scenario()))
        scenarios.save(connection, Scenario(), {"emax": 7})
        text = words(render_html(connection, Scenario()))
    assert "Out of date" in text
    assert "(1 MWh, 1 MW" in text


def test_a_run_that_arrives_meanwhile_is_not_mixed_in(db):
    small_site(db)
    ids = [runs.run_scenario(db, Scenario())]

    def work(run_id, _):
        if len(ids) == 1:
            ids.append(runs.run_scenario(db, Scenario()))
        return run_id

    assert one_run.read(db, Scenario(), work) == ids[1]


def test_run_and_report_write_both_files(energia, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    refused = energia("report")
    assert (refused.status, list(tmp_path.iterdir())) == (2, [])
    assert "no run" in refused.err
    with connect() as connection:
        small_site(connection)

    run = energia(
        "run", "--set", "emax=0.5", "--json", "--report", "a.html", "--xlsx", "a.xlsx"
    ).json
    text = words((tmp_path / "a.html").read_bytes())
    assert run["economics"]["verdict"] in text
    assert "Out of date" not in text
    assert ["run_id", run["run_id"]] in sheets((tmp_path / "a.xlsx").read_bytes())["Summary"]

    assert energia("report", "--xlsx", "b.xlsx").status == 0
    assert not (tmp_path / "report.html").exists()
    assert energia("report").status == 0
    assert words((tmp_path / "report.html").read_bytes()) == text

    for arguments, message in [
        (["run", "--report", "x", "--xlsx", "x"], "given twice"),
        (["run", "--load", "a.html", "--report", "a.html"], "one of the input files"),
        (["report", "c.pdf"], "is HTML"),
        (["report", "missing/c.html"], "cannot be written"),
        (["report", "--site", "nowhere"], "no site"),
    ]:
        refused = energia(*arguments)
        assert (refused.status, message in refused.err) == (2, True), arguments


def test_the_service_shows_the_newest_report(database_url):
    client = TestClient(create_app(database_url), base_url="http://127.0.0.1")
    path = "/api/sites/default/scenarios/default"
    assert "Nothing has been computed yet" in client.get("/").text
    assert client.get(f"{path}/report.html").status_code == 404
    assert client.get(f"{path}/report.xlsx").status_code == 404
    assert client.get("/?site=nowhere").status_code == 404

    with connect() as connection:
        small_site(connection)
        scenarios.copy(connection, Scenario(), "później")
        runs.run_scenario(connection, Scenario())
        runs.run_scenario(connection, Scenario(name="później"))
    assert "<title>default, później" in client.get("/").text
    assert "<title>default, default" in client.get("/?site=default").text
    assert "<title>default, default" in client.get(f"{path}/report.html").text
    assert ["scenario", "default"] in sheets(client.get(f"{path}/report.xlsx").content)["Summary"]
