import pytest

from app.db import scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from tests.support import refused

DEFAULT = Scenario()


def value(db, name, scenario=DEFAULT):
    return next(p["value"] for p in scenarios.parameters(db, scenario) if p["name"] == name)


@pytest.mark.parametrize(
    ("name", "typed", "expected"),
    [
        ("emax", "4.5", 4.5),
        ("emax", " 0,125", 0.125),
        ("emax", "1e1", 10),
        ("pcc_import_mw", "None", None),
        ("bonus_hrs_dis", "18, 19,20", [18, 19, 20]),
        ("bonus_hrs_dis", [1, 2], [1, 2]),
        ("bonus_hrs_dis", "", []),
        ("arbi_dis_to_load", "FALSE", False),
        ("strategy", "Even", "even"),
        ("period_start", "2024-02-29", "2024-02-29"),
        ("price_series", "o'brien; żółć", "o'brien; żółć"),
    ],
)
def test_typed_values(db, name, typed, expected):
    scenarios.save(db, DEFAULT, {name: typed})
    assert value(db, name) == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"emax": -1}, "emax .* must be a number from 0 to 10000"),
        ({"emax": "NaN"}, "emax"),
        ({"emax": "inf"}, "emax"),
        ({"emax": "none"}, "emax"),
        ({"emax": "1,500"}, "emax"),
        ({"emax": [1]}, "emax"),
        ({"eta_ch": 95}, "eta_ch"),
        ({"bonus_hrs_ch": "23,24"}, "list of whole numbers from 0 to 23"),
        ({"bonus_hrs_ch": "1.5"}, "bonus_hrs_ch"),
        ({"bonus_low_soc_ch": 1}, "bonus_low_soc_ch"),
        ({"arbi_dis_to_load": "perhaps"}, "true or false"),
        ({"strategy": "best"}, "one of greedy, threshold"),
        ({"period_start": "2023-02-29"}, "a date"),
        ({"soc_min": 0.95}, "must be below soc_max"),
        ({"soc_initial": 0.95}, "must not be above soc_max"),
        ({"evening_start_hour": 22}, "must be before"),
        ({"buy_threshold_pln_mwh": 700}, "must not be above"),
        ({"procent_arbitrage": 1}, "Did you mean procent_arbitrazu"),
    ],
)
def test_a_bad_value_is_refused_and_nothing_is_saved(db, changes, message):
    with refused(db, message):
        scenarios.save(db, DEFAULT, {"moc_wiatr": 7} | changes)
    assert scenarios.history(db, DEFAULT) == []


def test_a_save_keeps_the_other_values_and_its_history(db):
    assert scenarios.save(db, DEFAULT, {"emax": 3, "moc_wiatr": 2})
    assert scenarios.save(db, DEFAULT, {"emax": 4})
    assert not scenarios.save(db, DEFAULT, {"emax": "4.0"})
    assert (value(db, "emax"), value(db, "moc_wiatr")) == (4, 2)
    changes = [(c["name"], c["old_value"], c["new_value"]) for c in scenarios.history(db, DEFAULT)]
    assert changes == [("emax", "2", "3"), ("moc_wiatr", "1", "2"), ("emax", "3", "4")]


def test_plain_inserts_are_checked_and_a_tie_goes_to_the_higher_id(db):
    db.execute("insert into params.form_zmienne (saved_at, emax) values (now(), 5), (now(), 6)")
    assert value(db, "emax") == 6
    for bad in ("-1", "null", "'NaN'"):
        with refused(db, "emax"):
            db.execute(f"insert into params.form_zmienne (emax) values ({bad})")
    with refused(db, "soc_min"):
        db.execute("insert into params.form_bess_param (soc_min, soc_max) values (0.5, 0.4)")


@pytest.mark.parametrize("statement", ["update {} set emax = 1", "delete from {}", "truncate {}"])
def test_forms_are_append_only(db, statement):
    scenarios.save(db, DEFAULT, {"emax": 3})
    with refused(db, "append-only"):
        db.execute(statement.format("params.form_zmienne"))


def test_every_default_is_allowed(db):
    assert scalar(db, "select params.parse(params.default_values()) = params.default_values()")


def test_a_new_scenario_starts_as_a_copy(db):
    scenarios.save(db, DEFAULT, {"emax": 3})
    other = Scenario(name="Żółta 'duża'")
    assert scenarios.ensure(db, other)
    assert value(db, "emax", other) == 3
    with refused(db, "already has"):
        scenarios.copy(db, DEFAULT, other.name)
    scenarios.delete(db, other)
    with refused(db, "no scenario"):
        scenarios.require(db, other)


@pytest.mark.parametrize("name", ["", " padded", "a/b", "line\nbreak", "x" * 64, ".."])
def test_unusable_names_are_refused(db, name):
    with refused(db, "name has 1 to 63"):
        scenarios.ensure(db, Scenario(name))


@pytest.mark.parametrize(
    "name", ["a\x1b", "a\x9b", "a\u2028b", "\u2003a", "a\u00a0", "a ", "..", "a/b"]
)
def test_a_name_is_checked_alike_under_every_locale(db, name):
    with refused(db, "name has 1 to 63 characters"):
        db.execute("select params.create_site(%s)", [name])
    db.execute("select params.create_site('Zakład Łódź, hala 2')")
