"""The form functions under their real role, and what each role cannot do."""

import base64
import json
from contextlib import contextmanager

import psycopg
import pytest

from app.db import scalar
from tests.service.helpers import add_site, drain, load_csv, queued, status
from tests.support import refused

HERE = {"site": "default", "scenario": "default"}
SCHEMAS = "('input', 'params', 'output', 'util')"


@contextmanager
def as_role(db, role):
    with db.transaction():
        db.execute(f"set local role {role}")
        yield
        db.execute("reset role")


def submit(db, name, **fields):
    payload = base64.b64encode(json.dumps(fields, ensure_ascii=False).encode()).decode()
    with as_role(db, "energia_forms"):
        return scalar(db, f"select params.submit_{name}(%s)", [payload])


def upload(db, content, **fields):
    encoded = "data:text/csv;base64," + base64.b64encode(content).decode()
    fields = HERE | {"kind": "load", "file_name": "zużycie.csv", "content": encoded} | fields
    return submit(db, "upload", **fields)


def test_an_analyst_gets_from_a_new_site_to_a_run_with_forms_alone(db):
    add_site(db)
    site = "Żabka 'Łódź' \"1\" %s"
    assert site in submit(db, "site", site=site)
    assert "once the site has a load" in submit(
        db, "parameters", site=site, scenario="default", values={"emax": "3,5"}
    )
    upload(db, load_csv(header="Pobór"), site=site, options={"unit": "kW", "tz": "", "sheet": None})
    submit(db, "scenario_copy", site=site, source="default", target="większy")
    drain(db)
    run = db.execute("select * from output.latest_run where scenario = 'większy'").fetchone()
    assert (run["site"], run["parameters"]["emax"]) == (site, 3.5)
    assert run["totals"]["load_mwh"] == pytest.approx(0.02676)
    assert scalar(db, "select count(*) from util.upload") == 0
    assert submit(db, "parameters", **HERE, values={"emax": 2}) == "Nothing changed."
    submit(db, "run", **HERE)
    assert queued(db) == ["default/default"]


@pytest.mark.parametrize(
    ("name", "fields", "message"),
    [
        ("parameters", HERE | {"values": {"emax": -1}}, "emax .* must be a number from 0"),
        ("parameters", HERE, "object of names and values"),
        ("parameters", {"site": "default", "values": {}}, 'needs a value for "scenario"'),
        ("site", {"site": "default"}, "already exists"),
        ("site", {"site": "a\0b"}, "could not be read"),
        ("run", HERE, "has no load yet"),
        ("run", HERE | {"site": "nowhere"}, 'no site "nowhere"'),
        (
            "upload",
            HERE | {"kind": "load", "file_name": "a", "content": "!"},
            "not arrive as base64",
        ),
        ("upload", HERE | {"kind": "wind", "file_name": "a", "content": "YQ=="}, "kind must be"),
    ],
)
def test_a_form_is_refused_in_plain_words(db, name, fields, message):
    with refused(db, message):
        submit(db, name, **fields)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"no table here", {}, "zużycie.csv: "),
        (load_csv(), {"units": "kW"}, 'no option "units"'),
        (load_csv(), {"step_minutes": "soon"}, "step_minutes: "),
    ],
    ids=["content", "name", "value"],
)
def test_a_bad_upload_fails_with_its_cause_and_stores_nothing(db, content, options, message):
    upload(db, content, options=options)
    drain(db)
    assert message in scalar(db, "select message from output.recalc_queue where status = 'failed'")
    assert status(db)["status"] == "no_data"


def test_the_reader_can_select_from_every_table_and_view(db):
    add_site(db)
    drain(db)
    relations = db.execute(
        "select oid::regclass::text as name from pg_class where relkind in ('r', 'v')"
        " and relnamespace::regnamespace::text in ('input', 'params', 'output')"
    ).fetchall()
    with as_role(db, "energia_reader"):
        for row in relations:
            db.execute(f"select * from {row['name']} limit 1")
        assert scalar(db, "select count(*) from output.energy_store_summary") == 24


@pytest.mark.parametrize("role", ["energia_reader", "energia_forms"])
@pytest.mark.parametrize(
    "statement",
    [
        "insert into params.form_zmienne (emax) values (3)",
        "delete from input.konsumpcja",
        "select params.save('default', 'default', '{\"emax\": 3}')",
        "select output.run_scenario()",
        "select output.enqueue('recalculate', 'default', 'default')",
        "select util.claim_job('x')",
        "select * from util.upload",
        "create table output.mine (x integer)",
    ],
)
def test_neither_role_can_write_or_read_uploads(db, role, statement):
    add_site(db)
    with pytest.raises(psycopg.errors.InsufficientPrivilege), as_role(db, role):
        db.execute(statement)


def test_the_grants_are_exactly_these_and_cover_later_objects(db):
    db.execute("create view output.later as select 1 as x")
    db.execute(
        "create function params.submit_later(payload text) returns text"
        " security definer set search_path = pg_catalog, pg_temp return 'x'"
    )
    db.execute("call util.grant_roles()")

    def tables(role, privileges):
        return scalar(
            db,
            "select array_agg(oid::regclass::text) from pg_class"
            " where has_table_privilege(%s, oid, %s)"
            f" and relnamespace::regnamespace::text in {SCHEMAS}",
            [role, privileges],
        )

    writing = "insert, update, delete, truncate, trigger"
    assert (
        tables("energia_reader", writing) is tables("energia_forms", f"select, {writing}") is None
    )
    assert "output.later" in tables("energia_reader", "select")
    for function in db.execute(
        f"""
        select proname, prosecdef, proconfig,
            has_function_privilege('energia_reader', oid, 'execute') as by_reader,
            has_function_privilege('energia_forms', oid, 'execute')
                and has_schema_privilege('energia_forms', pronamespace, 'usage') as by_forms
        from pg_proc where pronamespace::regnamespace::text in {SCHEMAS}
        """
    ):
        assert function["by_forms"] == function["proname"].startswith("submit_"), function
        if function["prosecdef"]:
            assert not function["by_reader"], function
            assert "search_path=pg_catalog, pg_temp" in function["proconfig"], function
