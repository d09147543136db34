"""A refusal is a coded message, and each front end adds its own hint."""

import re

import pytest

from app.cli.hints import hinted
from app.core import language
from app.core.language import catalogue
from app.db import connect, scalar
from app.db.sources import ROOT, sql_files
from app.studies.sizing.declaration import SizingRequest
from etl.errors import InputError, InputErrors, Refusal
from etl.options import Kind
from etl.reader import read_bytes
from tests.api.conftest import client_for
from tests.service.helpers import drain, load_csv

NO_UNIT = load_csv(header="Pobór")


def test_no_refusal_is_plain_text():
    python = [path for folder in ("app", "etl") for path in (ROOT / folder).rglob("*.py")]
    plain = re.compile(r"""(InputError|FormError)\(\s*f?["']|util\.refuse\(\s*'(?!\w+',)""")
    found = {
        path.relative_to(ROOT).as_posix()
        for path in (*python, *sql_files())
        if plain.search(path.read_text("utf-8"))
    }
    assert not found


@pytest.mark.parametrize(
    ("given", "code", "field", "polish"),
    [
        ({"power_steps": "1"}, "bad_field", "power_steps", "power_steps: Podaj co najmniej 2."),
        ({"max_power_kw": "x"}, "bad_field", "max_power_kw", "max_power_kw: Podaj liczbę."),
        (
            {"method": "heuristic", "durations_h": [2]},
            "durations_do_not_apply",
            "durations_h",
            "durations_h nie dotyczy metody heuristic.",
        ),
    ],
)
def test_a_bad_request_of_a_study_has_a_code_a_field_and_its_polish(given, code, field, polish):
    with pytest.raises(InputError) as refused:
        SizingRequest.parse(given)
    with language.using("pl"):
        said = language.said(refused.value.message)
    assert (refused.value.code, refused.value.field, said) == (code, field, polish)


def test_the_command_line_names_the_flag_and_the_api_the_field(energia, database_url, tmp_path):
    (tmp_path / "a.csv").write_bytes(NO_UNIT)
    refused = energia("import", "load", tmp_path / "a.csv")
    assert refused.status == 2 and "Give --unit kWh, kW" in refused.err
    with client_for(database_url) as client:
        reply = client.post(
            "/api/sites/default/uploads", data={"kind": "load"}, files={"file": ("a.csv", NO_UNIT)}
        ).json()
    [cause] = reply["errors"]
    assert (cause["field"], cause["message"]) == ("unit", reply["detail"])
    assert "kW" in cause["values"]["candidates"]
    assert reply["detail"].startswith("a.csv: ") and 'Give "unit" kWh, kW' in reply["detail"]


def test_each_of_several_causes_keeps_its_code_and_gets_its_hint():
    causes = [Refusal("a", "{option} is low.", "max_kw"), Refusal("b", "No size.", "size")]
    error = InputErrors(causes)
    flags = {"max_kw": "--max-kw", "size": "--size"}
    assert hinted(error, flags) == "--max-kw is low. No size. The option is --size."
    assert [(each["code"], each["message"]) for each in error.about("a.toml").reply] == [
        ("a", 'a.toml: "max_kw" is low.'),
        ("b", "a.toml: No size."),
    ]


def test_a_refusal_is_translated_by_its_template_and_not_by_its_text(monkeypatch):
    monkeypatch.setitem(vars(catalogue.load("pl")), "shapes", [])
    with pytest.raises(InputError) as refused:
        read_bytes(Kind.LOAD, "It pays. 1.5", NO_UNIT)
    with language.using("pl"):
        said = language.said(hinted(refused.value))
    assert said.startswith("It pays. 1.5: ") and "Podaj --unit kWh, kW" in said


def test_a_failed_job_keeps_its_coded_refusal(database_url):
    with client_for(database_url) as client, connect(database_url, autocommit=True) as connection:
        query = "select output.enqueue_upload('default', 'default', 'load', 'a.csv', %s)"
        job_id = scalar(connection, query, [NO_UNIT])
        drain(connection)
        job = client.get(f"/api/jobs/{job_id}").json()
        query = "select util.said(util.job_message(%s, %s), 'pl')"
        polish = scalar(connection, query, [job_id, job["message"]])
        stored_as_text = scalar(connection, query, [None, "An older refusal."])
    assert job["status"] == "failed" and list(job["result"]) == ["errors"]
    assert [cause["field"] for cause in job["result"]["errors"]] == ["unit"]
    assert polish.startswith("a.csv: ") and "Podaj „unit” kWh, kW" in polish
    assert stored_as_text == "An older refusal."
